use rxgen_dsp::{AllPassDelay, Fifo, LoopFilter, Nco, Rotator, StridedFir, TableRotator};
use rxgen_hdl::prelude::*;

use super::{DELAYED, Equalisers, JointDetector, LEVELLED, POINT, Tilt, TimingLoop};
use super::{all_pass, carrier_shape, matched_filter};
use crate::method::Method;

/// The modified Costas loop: from levelled samples to one real projection for each bit.
#[derive(Module)]
pub struct Tracker {
    pub samples: StreamIn<Iq>,
    /// High for one clock to start the loops from `start_rate` and `start_timing`.
    pub load: Input<bool>,
    pub start_rate: Input,
    pub start_timing: Input,
    /// The loops follow their errors. Otherwise they coast; only a burst's phase is still corrected.
    pub tracking: Input<bool>,
    pub carrier_gain: Input,
    pub timing_gain: Input,
    /// U, once a bit.
    pub points: StreamThrough<Iq>,
    pub projections: StreamThrough,
    pub phase: Output,
    pub rate: Output,
    pub instant: Output,
    delay: AllPassDelay,
    rotator: Rotator,
    filter: StridedFir,
    /// One, or none where BT needs none.
    equalisers: Vec<Equalisers>,
    tilt: Tilt,
    detector: JointDetector,
    pll: LoopFilter,
    clock: TimingLoop,
    /// For bursts, one: it spreads each block's projections evenly over the next block.
    spreader: Vec<Fifo>,
    /// For bursts, the PLL's phase. It starts the next block's measurement, where the rotator would
    /// act only in the middle of that block. `viewer` takes it out of `points`.
    origin: Reg,
    viewer: Vec<TableRotator>,
    is_point: Wire<bool>,
    bursts: Const<bool>,
    /// From the timing loop's instant to the delay's advance.
    advance_bits: Const,
}

impl Tracker {
    pub fn new(method: Method) -> Self {
        let (turn, change) = (unsigned(Nco::BITS), signed(Nco::BITS));
        Self {
            samples: StreamIn::new(LEVELLED),
            load: Input::default(),
            start_rate: Input::new(change),
            start_timing: Input::new(turn),
            tracking: Input::default(),
            carrier_gain: Input::new(LoopFilter::GAIN),
            timing_gain: Input::new(LoopFilter::GAIN),
            points: StreamThrough::new(POINT),
            projections: StreamThrough::new(POINT),
            phase: Output::new(turn),
            rate: Output::new(change),
            instant: Output::new(turn),
            delay: all_pass(method),
            rotator: Rotator::new(DELAYED),
            filter: matched_filter(method),
            equalisers: several(Equalisers::are_needed(method).into(), || Equalisers::new(method)),
            tilt: Tilt::default(),
            detector: JointDetector::new(method),
            pll: LoopFilter::new(carrier_shape(method)),
            clock: TimingLoop::new(method),
            spreader: several(method.is_bursty().into(), || Fifo::new(POINT, 2 * method.block)),
            origin: Reg::new(unsigned(12)),
            viewer: several(method.is_bursty().into(), || {
                TableRotator::new(signed(6), 5, 5, 2, POINT)
            }),
            is_point: Wire::default(),
            bursts: Const::new(method.is_bursty()),
            advance_bits: Const::count(Nco::BITS - 8 - method.samples_per_bit.ilog2() as usize),
        }
    }
}

impl Logic for Tracker {
    #[hdl_gen]
    fn update(&mut self) {
        // The signal.
        Stream::join(&mut self.samples, &mut self.delay.samples);
        Stream::join(&mut self.delay.delayed, &mut self.rotator.samples);
        Stream::join(&mut self.rotator.rotated, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.tilt.points);
        for n in 0..self.equalisers.len() {
            Stream::join(&mut self.filter.filtered, &mut self.equalisers[n].points);
            Stream::join(&mut self.equalisers[n].equalised, &mut self.tilt.points);
        }
        Stream::join(&mut self.tilt.tilted, &mut self.detector.points);
        self.detector.boundary.next = self.tilt.boundary.val();

        // The carrier.
        self.pll.errors.valid.next =
            self.detector.valid.val() && (self.tracking.val() || self.bursts.val());
        self.pll.errors.data.next = self.detector.carrier.val();
        self.pll.gain.next = self.carrier_gain.val();
        self.pll.integrate.next = self.tracking.val();
        self.pll.presets.valid.next = self.load.val();
        self.pll.presets.data.next = self.start_rate.val();
        self.rotator.nudges.valid.next = self.pll.nudges.valid.val() && !self.bursts.val();
        self.rotator.nudges.data.next = self.pll.nudges.data.val();
        if self.pll.nudges.valid.val() && self.bursts.val() {
            self.origin.next = self.origin.val() + (self.pll.nudges.data.val() >> 12);
        }
        self.detector.origin.next = self.origin.val();
        self.detector.scouting.next = !self.tracking.val();
        self.rotator.rate.next = self.pll.rate.val();

        // The timing. A burst is too short for the clock's rate to matter.
        self.clock.errors.valid.next = self.detector.valid.val() && self.tracking.val();
        self.clock.errors.data.next = self.detector.timing.val();
        self.clock.gain.next = self.timing_gain.val();
        self.clock.integrate.next = !self.bursts.val();
        self.clock.presets.valid.next = self.load.val();
        self.clock.presets.data.next = self.start_timing.val();
        self.clock.sample.next = self.delay.delayed.valid.val();
        self.delay.advance.next = self.clock.instant.val() >> self.advance_bits.val();

        // A burst's phase moves too fast for the loop alone, so its bits come from the last pass.
        self.is_point.next = self.tilt.tilted.valid.val() && self.tilt.boundary.val();
        self.points.valid.next = self.is_point.val();
        self.points.data.next = self.tilt.tilted.data.val();
        self.projections.valid.next = self.is_point.val();
        self.projections.data.next = self.tilt.tilted.data.iq().re;
        for n in 0..self.spreader.len() {
            Stream::join(&mut self.detector.projections, &mut self.spreader[n].words);
            self.spreader[n].ready.next = self.is_point.val();
            self.projections.valid.next = self.is_point.val() && self.spreader[n].valid.val();
            self.projections.data.next = self.spreader[n].data.val();
            self.viewer[n].samples.valid.next = self.is_point.val();
            self.viewer[n].samples.data.next = self.tilt.tilted.data.val() >> 2;
            self.viewer[n].angle.next = (self.origin.val() + 64) >> 7;
            Stream::join(&mut self.viewer[n].rotated, &mut self.points);
        }
        self.phase.next = self.rotator.phase.val() + (self.origin.val() << 12);
        self.rate.next = self.pll.rate.val();
        self.instant.next = self.clock.instant.val();
    }
}
