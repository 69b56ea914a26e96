//! The downlink's way to a board that holds `ofdm-cfo`. The model stands for that board.

use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::offset_scene::OffsetScene;
use rxgen_receiver::Product;

#[test]
fn a_board_keeps_its_core_and_gets_equalised_symbols() {
    for ports in [1, 2, 4] {
        let design = rxgen_cores::design("ofdm-cfo", &[&format!("test_ports={ports}")]).unwrap();
        let name = |kind| Engines::design_for_recordings(&design, kind).unwrap().entry.name;
        assert_eq!([EngineKind::Board, EngineKind::Verilog].map(name), ["ofdm-cfo", "lte-cfo"]);

        let engines = Engines::prepare(&design, EngineKind::Model, false, || ()).unwrap();
        let Product::Offsets(estimator) = engines.core.product() else { panic!() };
        let mut estimation = estimator.host.begin(engines.start(None).unwrap(), &engines, false);
        let mut scene =
            OffsetScene::new(&*estimator.signals, Channel::within(80.0, 1.0, Some(15.0)), 1, 0);
        let hz = scene.send(2, |samples| assert!(estimation.feed(&samples).unwrap().is_empty()));
        let [finding] = &estimation.finish().unwrap()[..] else { panic!() };
        assert!(
            (finding.cfo_hz - hz).abs() < 10.0 && finding.flagged == (ports == 4),
            "{finding:?}"
        );
        assert!(ports == 4 || (finding.core_hz - hz).abs() < 200.0, "{finding:?}");
    }
}
