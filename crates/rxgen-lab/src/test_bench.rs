//! Self-checking Verilog test benches, with vectors from the Rust description.

use anyhow::{Context, Result, ensure};
use rxgen_hdl::Recorder;
use rxgen_receiver::offsets::Estimator;
use rxgen_receiver::{
    Core, Design, Link, Product, Receiver, ReceiverPorts, Sample, Transmitter, port_word,
};

use crate::channel::Channel;
use crate::offset_scene::OffsetScene;
use crate::scene::{Scene, Sent, samples_for_a_frame};

const EBN0_DB: f64 = 20.0;
/// Of a stream without framing: enough to lock with the default settings.
const STREAM_OCTETS: usize = 130;
/// Each takes a line or two of the file.
const MOST_SAMPLES: f64 = 2e6;

/// Module `<top>_tb`: one frame in noise, with a consumer that stalls at times.
pub fn of(design: &Design, top: &str) -> Result<String> {
    if let Some(transmitter) = design.transmitter() {
        let link = design.receiving_end()?.core()?.link()?;
        let mut scene = Scene::new(&link, Channel::new(&link, 1.0, None), 1, 0);
        let frame = scene.random_frame(link.frames.usual_octets);
        return Ok(send(transmitter, &frame).trace().test_bench(top));
    }
    let core = design.core().context("a test bench needs a core")?;
    if let Ok(link) = core.link() {
        let samples =
            samples_for_a_frame(&*core, &link, link.frames.usual_octets.min(STREAM_OCTETS));
        ensure!(
            samples <= MOST_SAMPLES,
            "a test bench would hold {samples:.1e} samples, and can hold {MOST_SAMPLES:e}; lower `input_rate`"
        );
    }
    let samples = Stimulus::of(&*core, STREAM_OCTETS).samples;
    Ok(receive(design.receiver()?, &*core, &samples).trace().test_bench(top))
}

/// A short signal that a core receives, and what follows until its result is out.
pub struct Stimulus {
    pub samples: Vec<Sample>,
    /// What was sent: none for a core that estimates offsets.
    pub bytes: Vec<u8>,
    pub cfo_hz: f64,
}

impl Stimulus {
    pub fn of(core: &dyn Core, stream_octets: usize) -> Self {
        match core.product() {
            Product::Frames(link) => Self::transmission(core, &link, link.frames.usual_octets),
            Product::SoftBits { link, .. } => Self::transmission(core, &link, stream_octets),
            Product::Offsets(estimator) => Self::symbols(core, &estimator),
        }
    }

    fn transmission(core: &dyn Core, link: &Link, octets: usize) -> Self {
        let channel = Channel::usual(core, core.sample_rate(), Some(EBN0_DB)).unclipped(link);
        let (mut scene, mut samples) = (Scene::new(link, channel, 1, 0), Vec::new());
        let frame = scene.random_frame(octets);
        let Sent { bytes, cfo_hz, strobe, .. } = scene.send(frame, &mut samples);
        scene.idle(core.flush_samples(), &mut samples);
        let samples = core.inlet().instants(&samples, |n| (strobe == Some(n)).into());
        Self { samples, bytes, cfo_hz }
    }

    fn symbols(core: &dyn Core, estimator: &Estimator) -> Self {
        let (signals, mut symbols) = (estimator.signals.symbols(), Vec::new());
        let channel = Channel::within(signals.usual_ppm(), 1.0, Some(EBN0_DB + 10.0));
        let cfo_hz = OffsetScene::new(&*signals, channel, 1, 0).send(1, |block| symbols = block);
        let samples = [estimator.host.words(&symbols), core.flush()].concat();
        Self { samples, bytes: Vec::new(), cfo_hz }
    }
}

/// It ends a few samples after the first good frame.
fn receive(
    module: Box<dyn Receiver>,
    core: &dyn Core,
    samples: &[Sample],
) -> Recorder<Box<dyn Receiver>> {
    let (mut bench, mut remaining) = (Recorder::new(module), usize::MAX);
    for (index, instant) in samples.chunks(core.inlet().words()).enumerate() {
        let ReceiverPorts { s_axis_tdata, s_axis_tuser, m_axis_tready, .. } = &mut ***bench;
        for (lane, &word) in s_axis_tdata.iter_mut().chain(&mut **s_axis_tuser).zip(instant) {
            lane.next = port_word(word).into();
        }
        m_axis_tready.next = index % 4 != 0;
        for clock in 0..core.clocks_per_sample() {
            bench.s_axis_tvalid.next = clock == 0;
            bench.clock();
            if bench.m_axis_tvalid.val() && bench.m_axis_tlast.val() && !bench.m_axis_tuser.val() {
                remaining = 8;
            }
        }
        remaining -= 1;
        if remaining == 0 {
            break;
        }
    }
    bench
}

fn send(transmitter: Box<dyn Transmitter>, mut frame: &[u8]) -> Recorder<Box<dyn Transmitter>> {
    let mut bench = Recorder::new(transmitter);
    for clock in 0_usize.. {
        bench.s_axis_tdata.next = frame.first().copied().unwrap_or(0).into();
        (bench.s_axis_tvalid.next, bench.s_axis_tlast.next) = (!frame.is_empty(), frame.len() == 1);
        bench.m_axis_tready.next = clock % 200 < 170;
        let ended = bench.m_axis_tvalid.val() && bench.m_axis_tlast.val();
        frame = &frame[usize::from(bench.s_axis_tready.val() && !frame.is_empty())..];
        bench.clock();
        if ended {
            break;
        }
    }
    bench
}
