//! Drives a whole receiver: at its ports cycle by cycle, or as emitted Verilog.

use num_complex::Complex64;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_receiver::port_word;
use rxgen_receiver::{Design, Event, Frame, Receiver, ReceiverPorts, Sample};
use rxgen_testkit::Bench;

/// What the emitted Verilog reports for these samples and a flush.
pub fn events(design: &Design, samples: &[Complex64]) -> Vec<Event> {
    events_from(EngineKind::Verilog, design, samples)
}

fn events_from(engine: EngineKind, design: &Design, samples: &[Complex64]) -> Vec<Event> {
    let engines = Engines::prepare(design, engine, false, || ()).unwrap();
    let samples = [engines.core.inlet().instants(samples, |_| 0), engines.core.flush()].concat();
    let mut events = Vec::new();
    engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
    events
}

pub fn frames(design: &Design, samples: &[Complex64]) -> Vec<Frame> {
    frames_from(EngineKind::Verilog, design, samples)
}

pub fn frames_from(engine: EngineKind, design: &Design, samples: &[Complex64]) -> Vec<Frame> {
    let frame = |event: Event| if let Event::Frame(frame) = event { Some(frame) } else { None };
    events_from(engine, design, samples).into_iter().filter_map(frame).collect()
}

/// Bytes, `tuser`, and the four meta ports.
pub type Packet = (Vec<u8>, bool, [i64; 4]);

pub struct Harness {
    pub core: Bench<Box<dyn Receiver>>,
    pub clocks: usize,
    pub bytes: Vec<u8>,
    pub packets: Vec<Packet>,
    /// Any `m_axis_tid`, for each beat.
    pub ids: Vec<i64>,
    pub overflows: usize,
}

impl Harness {
    pub fn new(design: &Design) -> Self {
        let core = Bench::new(design.core().unwrap().rtl());
        Self {
            core,
            clocks: 0,
            bytes: Vec::new(),
            packets: Vec::new(),
            ids: Vec::new(),
            overflows: 0,
        }
    }

    pub fn clock(&mut self, ready: bool) {
        let core = &mut self.core;
        core.m_axis_tready.next = ready;
        if ready && core.m_axis_tvalid.val() {
            self.bytes.push(core.m_axis_tdata.val() as u8);
            self.ids.extend(core.m_axis_tid.as_ref().map(|id| id.val()));
            if core.m_axis_tlast.val() {
                let meta = [&core.meta_cfo, &core.meta_rssi, &core.meta_lqi, &core.meta_timestamp]
                    .map(|port| port.val());
                self.packets.push((std::mem::take(&mut self.bytes), core.m_axis_tuser.val(), meta));
            }
        }
        self.overflows += usize::from(core.overflow.val());
        self.clocks += 1;
        core.clock();
    }

    /// Offers each sample for one clock, as an ADC does. The closures get the clock count.
    pub fn feed(
        &mut self,
        samples: &[Sample],
        spacing: impl Fn(usize) -> usize,
        ready: impl Fn(usize) -> bool,
    ) {
        for instant in samples.chunks(self.core.s_axis_tdata.len() + self.core.s_axis_tuser.len()) {
            assert!(self.core.s_axis_tready.val());
            for clock in 0..spacing(self.clocks) {
                self.core.s_axis_tvalid.next = clock == 0;
                let ReceiverPorts { s_axis_tdata, s_axis_tuser, .. } = &mut ****self.core;
                for (lane, &word) in s_axis_tdata.iter_mut().chain(&mut **s_axis_tuser).zip(instant)
                {
                    lane.next = if clock == 0 { port_word(word).into() } else { 0x8000_7fff };
                }
                self.clock(ready(self.clocks));
            }
        }
    }
}
