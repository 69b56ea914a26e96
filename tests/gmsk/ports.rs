//! The ports, cycle by cycle.

use rxgen_gmsk::Method;
use rxgen_hdl::Simulator;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::{Core, Design, Sample};
use rxgen_receiver::{port_word, quantise};

use super::design;
use crate::harness::Harness;

fn signal(core: &dyn Core, octets: usize) -> (Vec<u8>, Vec<Sample>) {
    let channel = Channel::new(&core.link().unwrap(), core.sample_rate(), Some(15.0));
    let (mut scene, mut samples) = (Scene::new(&core.link().unwrap(), channel, 2, 0), Vec::new());
    let bytes = scene.random_frame(octets);
    scene.send_after(1e-3, bytes.clone(), &mut samples);
    scene.idle(4 * 270, &mut samples);
    (bytes, samples.into_iter().map(quantise).collect())
}

fn run(
    design: &Design,
    samples: &[Sample],
    extra: impl Fn(usize) -> usize,
    ready: impl Fn(usize) -> bool,
) -> Harness {
    let (mut harness, clocks) = (Harness::new(design), design.core().unwrap().clocks_per_sample());
    harness.feed(samples, |clock| clocks + extra(clock), ready);
    (0..300).for_each(|_| harness.clock(true));
    harness
}

#[test]
fn every_framing_is_the_same_at_any_pace_and_in_every_tool() {
    for (settings, octets) in
        [(&["bt=0.3"][..], 20), (&["framing=ais"], 20), (&["framing=ccsds", "length=5"], 5)]
    {
        let design = design(settings);
        let (sent, samples) = signal(&*design.core().unwrap(), octets);
        let even = run(&design, &samples, |_| 0, |_| true);
        let uneven = run(&design, &samples, |clock| clock % 7 % 3, |clock| clock % 29 == 0);
        assert!(
            (&even.bytes, &even.packets, 0) == (&uneven.bytes, &uneven.packets, uneven.overflows)
        );
        assert!(
            even.bytes.len() > 400
                || matches!(&even.packets[..], [(bytes, false, _)] if *bytes == sent)
        );
        uneven.core.assert_verilog_agrees();
    }
}

#[test]
fn each_dropped_soft_bit_is_signalled() {
    let (_, samples) = signal(&*design(&[]).core().unwrap(), 20);
    let (all, stalled) = (
        run(&design(&[]), &samples, |_| 0, |_| true),
        run(&design(&[]), &samples, |_| 0, |_| false),
    );
    assert!(
        stalled.overflows > 100
            && stalled.bytes == all.bytes[..all.bytes.len() - stalled.overflows]
    );
}

#[test]
fn the_bandwidth_ports_act_as_the_settings_do() {
    let usual = Method::default();
    let (samples, hz_per_unit) =
        (signal(&usual, 100).1, usual.further_ports().controls[0].scale.scale);
    let loops = |method: Method, ports: [i64; 2]| {
        let mut core = Simulator::new(method.rtl());
        [core.controls[0].next, core.controls[1].next] = ports;
        let mut step = |sample: &Sample| {
            core.s_axis_tdata[0].next = port_word(*sample).into();
            for clock in 0..16 {
                core.s_axis_tvalid.next = clock == 0;
                core.clock();
            }
            let monitor = core.monitor.as_ref().unwrap();
            [monitor.phase.val(), monitor.timing.val()]
        };
        samples.iter().map(&mut step).collect::<Vec<[i64; 2]>>()
    };
    let chosen = Method {
        carrier_bandwidth_hz: 2900.0 * hz_per_unit,
        timing_bandwidth_hz: 300.0 * hz_per_unit,
        ..usual
    };
    assert!(
        loops(usual, [2900, 300]) == loops(chosen, [0, 0])
            && loops(usual, [0, 0]) != loops(chosen, [0, 0])
    );
}
