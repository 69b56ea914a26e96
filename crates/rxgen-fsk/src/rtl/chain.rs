use rxgen_dsp::{Cordic, Delay, Logarithm};
use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::acquisition::Acquisition;
use super::afc::Afc;
use super::bit_clock::BitClock;
use super::detector::ToneDetector;
use super::g3ruh::G3ruhDeframer;
use super::sync_framer::SyncFramer;
use super::weigher::Weigher;
use super::{CLOCKS_PER_SAMPLE, FREQUENCY, PHASE};
use crate::method::{FADE_BITS, Framing, Method};

/// The FSK signal path, for a sample on every eighth clock.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    /// With start: where the sync word or the flag began.
    clock: Reg,
    /// A preamble or a packet is being received.
    engaged: Wire<bool>,
    polar: Cordic,
    logarithm: Logarithm,
    phase: Reg,
    acquisition: Acquisition,
    /// The level above the phase.
    behind: Delay,
    late: Reg,
    late_valid: Reg<bool>,
    weigher: Weigher,
    detector: ToneDetector,
    bit_clock: BitClock,
    afc: Afc,
    tracked: Reg,
    faint_bits: Reg,
    tracking: Wire<bool>,
    /// One or the other.
    framer: Vec<SyncFramer>,
    deframer: Vec<G3ruhDeframer>,
    fade_bits: Const,
    sample_shift: Const,
}

impl Chain {
    pub fn new(method: Method) -> Self {
        let clocks = CLOCKS_PER_SAMPLE + 3 + ToneDetector::LATENCY + BitClock::LATENCY + 2;
        // A frame starts with its first byte, which HDLC holds for another.
        let held = method.samples_per_bit() * if method.framing == Framing::G3ruh { 16 } else { 8 };
        let lag = (method.header_lag() + held + clocks / CLOCKS_PER_SAMPLE) as i64;
        let framer = match method.framing {
            Framing::Sync { word, bits, length } => vec![SyncFramer::new(word, bits, length)],
            Framing::G3ruh => Vec::new(),
        };
        Self {
            ports: ChainPorts::of(&method),
            clock: Reg::new(unsigned(32)).reset_to(-lag),
            engaged: Wire::default(),
            polar: Cordic::new(signed(16), PHASE.bits(), CLOCKS_PER_SAMPLE - 1),
            logarithm: Logarithm::new(17),
            phase: Reg::data(PHASE),
            acquisition: Acquisition::new(method),
            behind: Delay::new(unsigned(16), method.look_ahead()),
            late: Reg::new(unsigned(16)),
            late_valid: Reg::default(),
            weigher: Weigher::new(method),
            detector: ToneDetector::new(method),
            bit_clock: BitClock::new(method),
            afc: Afc::new(method),
            tracked: Reg::new(FREQUENCY),
            faint_bits: Reg::new(Format::up_to(FADE_BITS)),
            tracking: Wire::default(),
            deframer: several(framer.is_empty().into(), G3ruhDeframer::default),
            framer,
            fade_bits: Const::count(FADE_BITS),
            sample_shift: Const::count(12 - method.samples_per_bit().ilog2() as usize),
        }
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..self.framer.len() {
            Stream::join(&mut self.bit_clock.tones, &mut self.framer[n].tones);
            self.framer[n].found.next = self.afc.found.val();
            self.framer[n].faded.next = self.faint_bits.val() == self.fade_bits.val();
            self.tracking.next = self.framer[n].open.val();
            self.engaged.next = self.framer[n].open.val() || self.framer[n].hunting.val();
            self.bit_clock.engaged.next = self.engaged.val() && !self.framer[n].renewed.val();
            self.ports.start.next = self.framer[n].start.val();
            Stream::join(&mut self.framer[n].bytes, &mut self.ports.bytes);
            self.ports.last.next = self.framer[n].last.val();
            self.ports.failed.next = self.framer[n].failed.val();
            self.ports.cfo.next = self.afc.centre.val();
        }
        for n in 0..self.deframer.len() {
            Stream::join(&mut self.bit_clock.tones, &mut self.deframer[n].tones);
            self.deframer[n].found.next = self.afc.found.val();
            self.deframer[n].faded.next = self.faint_bits.val() == self.fade_bits.val();
            self.tracking.next = self.deframer[n].flagged.val();
            self.engaged.next = self.deframer[n].flagged.val();
            self.bit_clock.engaged.next = self.engaged.val();
            self.ports.start.next = self.deframer[n].start.val();
            Stream::join(&mut self.deframer[n].bytes, &mut self.ports.bytes);
            self.ports.last.next = self.deframer[n].last.val();
            self.ports.failed.next = self.deframer[n].failed.val();
            self.ports.cfo.next = self.tracked.val();
        }

        if self.ports.samples[0].valid.val() {
            self.clock.next = self.clock.val() + 1;
        }
        Stream::join(&mut self.ports.samples[0], &mut self.polar.values);
        self.logarithm.values.valid.next = self.polar.done.val();
        self.logarithm.values.data.next = self.polar.magnitude.val();
        self.phase.next = self.polar.angle.val();
        self.acquisition.phases.valid.next = self.logarithm.eighths.valid.val();
        self.acquisition.phases.data.next = self.phase.val();

        self.behind.values.valid.next = self.logarithm.eighths.valid.val();
        self.behind.values.data.next = (self.logarithm.eighths.data.val() << 8) | self.phase.val();
        self.late_valid.next = self.logarithm.eighths.valid.val();
        if self.logarithm.eighths.valid.val() {
            self.late.next = self.behind.oldest.val();
        }
        self.weigher.levels.valid.next = self.late_valid.val();
        self.weigher.levels.data.next = self.late.val() >> 8;
        self.weigher.tracking.next = self.tracking.val();
        self.detector.phases.valid.next = self.weigher.weights.valid.val();
        self.detector.phases.data.next = self.late.val();
        self.detector.weight.next = self.weigher.weights.data.val();
        self.detector.centre.next = self.afc.centre.val();
        Stream::join(&mut self.detector.soft, &mut self.bit_clock.soft);

        Stream::join(&mut self.acquisition.offsets, &mut self.afc.offsets);
        self.afc.coherence.next = self.acquisition.coherence.val();
        self.afc.engaged.next = self.engaged.val();
        self.afc.tracking.next = self.tracking.val();
        Stream::join(&mut self.bit_clock.tones, &mut self.afc.tones);
        for n in 0..2 {
            self.afc.skews[n].next = self.detector.skews[n].val();
            self.detector.trims[n].next = self.afc.trims[n].val();
        }
        self.tracked.next =
            self.afc.centre.val() + ((self.afc.trims[0].val() + self.afc.trims[1].val()) >> 1);

        if !self.tracking.val() {
            self.faint_bits.next = 0;
        } else if self.bit_clock.tones.valid.val() && self.detector.faint.val() {
            self.faint_bits.next = self.faint_bits.val() + 1;
        } else if self.bit_clock.tones.valid.val() && self.faint_bits.val() != 0 {
            self.faint_bits.next = self.faint_bits.val() - 1;
        }

        self.ports.rssi.next = self.weigher.level.val();
        self.ports.lqi.next = self.afc.best.val() >> 1;
        self.ports.timestamp.next = self.clock.val();
        self.ports.settled.next = self.tracking.val();
        self.ports.in_preamble.next = self.engaged.val() && !self.ports.filling.val();
        self.ports.in_frame.next = self.ports.filling.val();
        self.ports.busy.next = self.afc.found.val() || self.engaged.val();
        if let Some(monitor) = &mut self.ports.monitor {
            monitor.valid.next = self.bit_clock.tones.valid.val();
            monitor.point.next =
                self.detector.energies[1].val() + J * self.detector.energies[0].val();
            monitor.phase.next = self.late.val() << 4;
            monitor.cfo.next = self.tracked.val();
            monitor.timing.next =
                (self.clock.val() << self.sample_shift.val()) - (self.bit_clock.phase.val() >> 4);
            monitor.locked.next = self.tracking.val();
        }
    }
}
