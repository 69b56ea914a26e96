//! Self-checking Verilog test benches, with vectors from the Rust description.

use anyhow::{Context, Result};
use rxgen_cores::ofdm::{FrontEnd, Host, Method, Side};
use rxgen_cores::{Core, Design, Receiver, ReceiverPorts, Sample, Transmitter};
use rxgen_hdl::Recorder;

use crate::channel::{Channel, Scene};
use crate::engine::{instants, port_word};
use crate::offsets::{OffsetScene, blocks, usual_ppm};

const EBN0_DB: f64 = 20.0;
/// Of a stream without framing: enough to lock with the default settings.
const STREAM_OCTETS: usize = 130;

/// Module `<module>_tb`: one frame in noise, with a consumer that stalls at times.
pub fn of(design: &Design) -> Result<String> {
    let top = design.entry.module_name();
    if let (Some(transmitter), Some(receiver)) = (design.transmitter(), design.entry.receiver()) {
        let core = Design::with_defaults(receiver).core()?;
        let link = core.link()?;
        let frame =
            Scene::new(link, Channel::new(link, 1.0, None), 1, 0).random_frame(link.usual_octets());
        return Ok(send(transmitter, &frame).trace().test_bench(&top));
    }
    let core = design.core().context("a test bench needs a core")?;
    Ok(receive(&*core, &stimulus(&*core, STREAM_OCTETS)?).trace().test_bench(&top))
}

/// A short signal that the core receives, and what follows until its result is out.
pub fn stimulus(core: &dyn Core, stream_octets: usize) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    if let Some(method) = core.estimator() {
        let method = Method { host: Host { front_end: FrontEnd::None, ..method.host }, ..method };
        let channel = Channel::within(usual_ppm(method), 1.0, Some(EBN0_DB + 10.0));
        OffsetScene::new(method, channel, 1, 0).send(1, |block| samples = block);
        let side = Side { verbose: true, ..Side::default() };
        return Ok([blocks(method, &samples, side), crate::engine::flush(core)].concat());
    }
    let link = core.link()?;
    let channel = Channel {
        antennas: core.inlet().antennas,
        ..Channel::new(link, core.sample_rate(), Some(EBN0_DB))
    };
    let mut scene = Scene::new(link, channel, 1, 0);
    let usual = if core.is_stream() { stream_octets } else { link.usual_octets() };
    let frame = scene.random_frame(usual.clamp(*link.octets().start(), *link.octets().end()));
    let strobe = scene.send(frame, &mut samples).strobe;
    scene.idle(core.flush_samples(), &mut samples);
    Ok(instants(core.inlet(), &samples, |n| (strobe == Some(n)).into()))
}

/// It ends a few samples after the first good frame.
fn receive(core: &dyn Core, samples: &[Sample]) -> Recorder<Box<dyn Receiver>> {
    let (mut bench, mut remaining) = (Recorder::new(core.rtl()), usize::MAX);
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
