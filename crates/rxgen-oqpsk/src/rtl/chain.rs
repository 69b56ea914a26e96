use rxgen_dsp::{DcBlocker, LevelControl, MovingSum};
use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::acquisition::Acquisition;
use super::coherent::{CoherentDemodulator, MidpointFilter};
use super::{Attempts, ChipClock, ChipFilter, Despreader, EnvelopeMeter, Framer, OffsetCorrection};
use super::{CLOCKS_PER_SAMPLE, meta_scales};
use crate::method::{Method, Profile};
use crate::standard::{HEADER_SYMBOLS, SAMPLES_PER_SYMBOL};

/// The signal path, from samples to bytes. Samples come exactly 6 enabled clocks apart.
///
/// Each list holds one block if the profile has it, and none otherwise.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    clock: Reg,
    blocker: Vec<DcBlocker>,
    level: LevelControl,
    filter: ChipFilter,
    envelope: EnvelopeMeter,
    energy_meter: MovingSum,
    acquisition: Acquisition,
    correction: Vec<OffsetCorrection>,
    chip_clock: Vec<ChipClock>,
    despreader: Vec<Despreader>,
    midpoints: Vec<MidpointFilter>,
    demodulator: Vec<CoherentDemodulator>,
    attempts: Vec<Attempts>,
    framer: Framer,
    /// A preamble or a frame is being received.
    carrier: Wire<bool>,
    usual_threshold: Const,
}

/// The despreader's lag, and the samples from the start of a frame to the framer's word on it.
fn partial_delays(method: Method) -> (usize, usize) {
    let waiting = (Acquisition::latency(method) - OffsetCorrection::LATENCY) / CLOCKS_PER_SAMPLE;
    let lag = Acquisition::SAMPLES_LATE + waiting + ChipClock::WAIT;
    let front = LevelControl::LATENCY + ChipFilter::LATENCY + OffsetCorrection::LATENCY;
    let clocks = front + 1 + Despreader::LATENCY + 2;
    // A symbol's last pulse ends 1.5 samples into the next symbol.
    (lag, HEADER_SYMBOLS * SAMPLES_PER_SYMBOL + 1 + lag + clocks.div_ceil(CLOCKS_PER_SAMPLE))
}

/// The same for the coherent demodulator, whose own backlog comes on top.
fn coherent_delays(method: Method) -> (usize, usize) {
    // A sample's two halves are stored one and two clocks after it leaves the chip filter.
    let clocks = Acquisition::latency(method) + 1;
    let stored = (clocks - 1) / CLOCKS_PER_SAMPLE + (clocks - 2) / CLOCKS_PER_SAMPLE + 2;
    (124 + 2 * Acquisition::SAMPLES_LATE + stored, (HEADER_SYMBOLS - 1) * SAMPLES_PER_SYMBOL + 6)
}

impl Chain {
    pub fn new(method: Method) -> Self {
        let is_coherent = method.profile == Profile::Coherent;
        let (coherent, partial) = (usize::from(is_coherent), usize::from(!is_coherent));
        let (lag, header_age) =
            if is_coherent { coherent_delays(method) } else { partial_delays(method) };
        Self {
            ports: ChainPorts::of(&method),
            clock: Reg::new(unsigned(32)).reset_to(-(header_age as i64)),
            blocker: several(coherent, DcBlocker::default),
            level: LevelControl::new(),
            filter: ChipFilter::default(),
            envelope: EnvelopeMeter::default(),
            energy_meter: MovingSum::new(unsigned(8), 8 * SAMPLES_PER_SYMBOL),
            acquisition: Acquisition::new(method),
            correction: several(partial, || OffsetCorrection::new(method)),
            chip_clock: several(partial, || ChipClock::new(method)),
            despreader: several(partial, || Despreader::new(lag)),
            midpoints: several(coherent, MidpointFilter::default),
            demodulator: several(coherent, || CoherentDemodulator::new(method, lag)),
            attempts: several(coherent, Attempts::default),
            framer: Framer::new(method.profile),
            carrier: Wire::default(),
            usual_threshold: Const::new(meta_scales().rssi.count(method.cca_threshold_dbfs) as i64),
        }
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        // Level.
        Stream::join(&mut self.ports.samples[0], &mut self.level.samples);
        for n in 0..self.blocker.len() {
            Stream::join(&mut self.ports.samples[0], &mut self.blocker[n].samples);
            Stream::join(&mut self.blocker[n].centred, &mut self.level.samples);
        }
        Stream::join(&mut self.level.scaled, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.envelope.error, &mut self.level.error);
        Stream::join(&mut self.filter.filtered, &mut self.acquisition.samples);
        self.ports.rssi.next = !(self.level.gain.val() >> 4);
        self.energy_meter.values.valid.next = self.ports.samples[0].valid.val();
        self.energy_meter.values.data.next = self.ports.rssi.val();
        self.clock.next = self.clock.val() + self.ports.samples[0].valid.val().to_bits();

        // Symbols, by partial correlation.
        for n in 0..self.despreader.len() {
            self.acquisition.symbol_end.next = self.chip_clock[n].symbol_end.val();
            self.acquisition.hold.next = self.framer.locked.val();
            self.acquisition.forget.next = false;
            Stream::join(&mut self.acquisition.peaks, &mut self.correction[n].peaks);
            Stream::join(&mut self.filter.filtered, &mut self.correction[n].samples);
            Stream::join(&mut self.despreader[n].lateness, &mut self.chip_clock[n].lateness);
            self.chip_clock[n].sample.next = self.correction[n].corrected.valid.val();
            self.chip_clock[n].align.next = self.acquisition.peaks.valid.val();
            self.chip_clock[n].offset.next = self.correction[n].offset.val();
            Stream::join(&mut self.correction[n].corrected, &mut self.despreader[n].samples);
            self.despreader[n].start.next = self.chip_clock[n].symbol_end.val();
            Stream::join(&mut self.despreader[n].symbols, &mut self.framer.symbols);
            self.framer.energy.next = self.despreader[n].energy.val();
            self.framer.detected.next = self.acquisition.detected.val();
            self.framer.cut_short.next = false;
            self.ports.cfo.next = self.correction[n].offset.val();
            self.ports.timestamp.next = self.clock.val();
            self.carrier.next = self.framer.in_preamble.val() || self.framer.locked.val();
        }

        // Symbols, coherently.
        for n in 0..self.demodulator.len() {
            self.acquisition.symbol_end.next = false;
            self.acquisition.hold.next = self.attempts[n].hold_search.val();
            self.acquisition.forget.next = self.attempts[n].give_up.val();
            self.attempts[n].peak.next = self.acquisition.peaks.valid.val();
            self.attempts[n].detected.next = self.acquisition.detected.val();
            self.attempts[n].dominant.next = self.acquisition.dominant.val();
            Stream::join(&mut self.demodulator[n].symbols, &mut self.attempts[n].symbols);
            self.attempts[n].strength.next = self.demodulator[n].strength.val();
            self.attempts[n].assumed.next = self.demodulator[n].assumed.val();
            self.attempts[n].locked.next = self.framer.locked.val();
            self.attempts[n].gain.next = self.level.gain.val() >> 5;
            Stream::join(&mut self.level.scaled, &mut self.midpoints[n].samples);
            Stream::join(&mut self.filter.filtered, &mut self.demodulator[n].samples);
            if self.midpoints[n].filtered.valid.val() {
                Stream::join(&mut self.midpoints[n].filtered, &mut self.demodulator[n].samples);
            }
            self.demodulator[n].peaks.valid.next = self.attempts[n].restart.val();
            self.demodulator[n].peaks.data.next = self.acquisition.peaks.data.val();
            self.demodulator[n].stop.next = self.attempts[n].give_up.val();
            Stream::join(&mut self.demodulator[n].symbols, &mut self.framer.symbols);
            self.framer.energy.next = self.demodulator[n].strength.val();
            self.framer.detected.next = self.attempts[n].present.val();
            self.framer.cut_short.next = self.attempts[n].restart.val();
            self.ports.cfo.next = self.demodulator[n].offset.val();
            self.ports.timestamp.next = self.clock.val() - (self.demodulator[n].backlog.val() >> 1);
            self.carrier.next = self.framer.in_preamble.val()
                || self.framer.locked.val()
                || self.acquisition.dominant.val();
        }

        self.ports.start.next = self.framer.start.val();
        Stream::join(&mut self.framer.bytes, &mut self.ports.bytes);
        self.ports.last.next = self.framer.last.val();
        self.ports.failed.next = self.framer.failed.val();
        self.ports.in_preamble.next = self.carrier.val() && !self.framer.locked.val();
        self.ports.in_frame.next = self.framer.in_frame.val();
        self.ports.lqi.next = self.envelope.quality.val();
        self.ports.settled.next = true;

        // Clear-channel assessment.
        let energy = self.energy_meter.sum.data.val() >> 9;
        let threshold = self.ports.controls[0].val();
        self.ports.readings[0].next = energy;
        self.ports.assessments[0].next =
            if threshold == 0 { energy > self.usual_threshold.val() } else { energy > threshold };
        self.ports.assessments[1].next = self.carrier.val();
        self.ports.busy.next = false;
    }
}
