//! The signal path inside the shell.
//!
//! ```text
//! samples -+- search - picker       meter
//!          |    ^        | tuning     ^ | gains
//!          +----|--- delay - tuner - sampler - detector - deframer - bytes
//!               +---------------- crystal <----------------+
//! ```

use rxgen_dsp::Delay;
use rxgen_hdl::prelude::*;
use rxgen_link::{Deframer, Framing};
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::{
    BitSampler, BurstMeter, BurstPicker, CFO, CFO_FRACTION_BITS, CLOCKS_PER_SAMPLE, CrystalTracker,
    Pace, SAMPLE, SequenceDetector, TUNING, TrainingSearch, Tuner,
};
use crate::sequence::plan::*;

/// The picker's tick comes between the narrow lane's match for one sample and the wide lane's for
/// the next. Its `start` then comes before the tuner's output for the burst's first sample.
const TICK_CLOCK: usize = TrainingSearch::LATENCY - CLOCKS_PER_SAMPLE / 4;

/// Samples from the start of a burst to its frame's `start`.
fn lag_samples() -> usize {
    let framing = Framing::Ais;
    let bits = framing.opening_bits() + Deframer::start_lag_bits(framing) - 1 + DECISION_DEPTH;
    let clocks = Tuner::LATENCY + BitSampler::LATENCY + SequenceDetector::LATENCY;
    // A bit's samples are centred on the start of its newest tone.
    let samples = bits * SAMPLES_PER_BIT + SAMPLES_PER_BIT / 2 + clocks / CLOCKS_PER_SAMPLE;
    BURST_DELAY + FILTER_DELAY + samples
}

/// The signal path, from samples to bytes. Samples come evenly spaced in enabled clocks.
///
/// Latency: the detector runs behind the search by the training sequence and the picker's wait, and the
/// deframer then takes its own time. The timestamp makes up for both.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    search_delay: Delay<Iq>,
    burst_delay: Delay<Iq>,
    search: TrainingSearch,
    picker: BurstPicker,
    tuner: Tuner,
    sampler: BitSampler,
    meter: BurstMeter,
    detector: SequenceDetector,
    deframer: Deframer,
    crystal: CrystalTracker,
    /// Clocks since the last sample, less one.
    clocks: Reg,
    /// For the bit that is being detected.
    pace: Reg<Pace>,
    /// The mean of the detector's rate over 32 bits.
    rate: Reg,
    offset: Reg,
    /// With start: the sample at which the frame began.
    clock: Reg,
    tick_clock: Const,
    first_age: Const,
    last_fresh_age: Const,
    gauged_age: Const,
    oldest_age: Const,
    mean_bits: Const,
    /// From the tuning, and from the mean rate, to the scale of `offset`.
    step_bits: Const,
    rate_shift: Const,
    /// What `crystal_error` shows for no error.
    no_error: Const,
}

impl Chain {
    pub fn new(ports: ChainPorts) -> Self {
        let rate_shift =
            SequenceDetector::RATE_FRACTION_BITS + OFFSET_MEAN_BITS - CFO_FRACTION_BITS;
        let mut search = TrainingSearch::default();
        search.least = ports.knobs.first().map(|knob| Input::new(knob.format()));
        Self {
            search_delay: Delay::new(SAMPLE, SEARCH_DELAY),
            burst_delay: Delay::new(SAMPLE, BURST_DELAY - SEARCH_DELAY),
            search,
            picker: BurstPicker::default(),
            tuner: Tuner::default(),
            sampler: BitSampler::default(),
            meter: BurstMeter::default(),
            detector: SequenceDetector::default(),
            deframer: Deframer::new(Framing::Ais),
            crystal: CrystalTracker::default(),
            clocks: Reg::new(Format::up_to(CLOCKS_PER_SAMPLE - 1)),
            pace: Reg::default(),
            rate: Reg::new(SequenceDetector::RATE.widened(OFFSET_MEAN_BITS)),
            offset: Reg::data(CFO),
            clock: Reg::new(ports.timestamp.format()).reset_to(-(lag_samples() as i64)),
            tick_clock: Const::count(TICK_CLOCK),
            first_age: Const::count(*FRESH_AGES.start()),
            last_fresh_age: Const::count(*FRESH_AGES.end()),
            gauged_age: Const::count(GAUGED_AGE),
            oldest_age: Const::count(OLDEST_AGE),
            mean_bits: Const::count(OFFSET_MEAN_BITS),
            step_bits: Const::count(CFO.bits() - TUNING.bits()),
            rate_shift: Const::count(rate_shift),
            no_error: Const::new(-CFO.min()),
            ports,
        }
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let (search, picker, sampler) = (&mut self.search, &mut self.picker, &mut self.sampler);
        let (detector, deframer) = (&mut self.detector, &mut self.deframer);
        let (has_sample, age) = (ports.samples[0].valid.val(), sampler.age.val());
        let is_young = age != self.oldest_age.val();

        // The search.
        Stream::join(&mut ports.samples[0], &mut self.search_delay.values);
        Stream::join(&mut ports.samples[0], &mut search.samples);
        search.delayed.next = self.search_delay.oldest.val();
        search.centre.next = self.crystal.tuning.val();
        if let Some(least) = &mut search.least {
            least.next = ports.knobs[0].val();
        }
        self.clocks.next = if has_sample { 0 } else { self.clocks.val() + 1 };
        picker.tick.next = self.clocks.val() == self.tick_clock.val();
        picker.found.next = search.found.val();
        picker.merit.next = search.merit.val();
        picker.frequency.next = search.tuning.val();
        picker.busy.next = is_young || deframer.locked.val();

        // The burst's channel, bit by bit.
        self.burst_delay.values.valid.next = has_sample;
        self.burst_delay.values.data.next = self.search_delay.oldest.val();
        self.tuner.samples.valid.next = has_sample;
        self.tuner.samples.data.next = self.burst_delay.oldest.val();
        self.tuner.tuning.next = picker.tuning.val();
        Stream::join(&mut self.tuner.filtered, &mut sampler.samples);
        sampler.start.next = picker.start.val();
        Stream::join(&mut sampler.envelopes, &mut self.meter.envelopes);
        self.meter.age.next = age;

        // Its tones, and their frame.
        Stream::join(&mut sampler.phases, &mut detector.phases);
        if sampler.phases.valid.val() {
            self.pace.next = if age == self.first_age.val() || age == self.last_fresh_age.val() {
                Pace::Fresh
            } else if age >= self.gauged_age.val() && self.meter.clean.val() {
                Pace::Agile
            } else if is_young {
                Pace::Settling
            } else {
                Pace::Steady
            };
        }
        detector.pace.next = self.pace.val();
        Stream::join(&mut detector.tones, &mut deframer.bits);
        deframer.soft_bit.next = 0;
        deframer.found.next = is_young;
        deframer.faded.next = false;
        Stream::join(&mut deframer.frame.bytes, &mut ports.bytes);
        ports.start.next = deframer.frame.start.val();
        ports.last.next = deframer.frame.last.val();
        ports.failed.next = deframer.frame.failed.val();

        // Metadata, and the crystal's error.
        let rate = self.rate.val();
        if age <= self.last_fresh_age.val() {
            self.rate.next = 0;
        } else if detector.tones.valid.val() {
            self.rate.next = rate + detector.rate.val() - (rate >> self.mean_bits.val());
        }
        self.offset.next =
            (picker.tuning.val() << self.step_bits.val()) + (rate >> self.rate_shift.val());
        self.crystal.offsets.valid.next =
            ports.bytes.valid.val() && ports.last.val() && !ports.failed.val();
        self.crystal.offsets.data.next = self.offset.val();
        if has_sample {
            self.clock.next = self.clock.val() + 1;
        }
        ports.cfo.next = self.offset.val();
        ports.rssi.next = self.meter.level.val();
        ports.lqi.next = self.meter.snr.val();
        ports.timestamp.next = self.clock.val();
        ports.settled.next = true;
        ports.readings[0].next = self.crystal.mean.val() + self.no_error.val();

        ports.in_preamble.next = is_young && !deframer.locked.val();
        ports.in_frame.next = deframer.locked.val();
        ports.busy.next = is_young || deframer.locked.val();
    }
}
