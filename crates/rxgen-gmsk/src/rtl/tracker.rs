//! The two loops, and the signal path that they steer.
//!
//! ```text
//! samples - all-pass delay - rotator - matched filter - equalisers - tilt -+- U
//!                 ^             ^                                          |
//!            timing loop       PLL <--------- joint detector <-------------+
//! ```

use rxgen_dsp::{AllPassDelay, Fifo, LoopFilter, Nco, Rotator, StridedFir, TableRotator};
use rxgen_hdl::prelude::*;

use super::detector::JointDetector;
use super::equalisers::Equalisers;
use super::filters::{all_pass, matched_filter};
use super::formats::{ANGLE, DELAYED, LEVELLED, POINT};
use super::loop_shapes::carrier_shape;
use super::tilt::Tilt;
use super::timing_loop::TimingLoop;
use crate::method::Method;

/// The viewer only feeds the lock detector and the monitor, so it is coarse: it drops this many bits
/// of a point, and has this many of its angle and of its cosines.
const VIEWER_DROPPED_BITS: usize = 2;
const VIEWER_BITS: usize = 5;

/// The modified Costas loop: from levelled samples to one real projection for each bit.
///
/// Latency from a sample to the point that it brings out: 19 clocks, and 1 for each tap of the matched
/// filter. The equalisers add 4, and bursts 7.
#[derive(Module)]
pub struct Tracker {
    /// From the level control. Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// High for one clock to start the loops from `start_rate` and `start_timing`.
    pub load: Input<bool>,
    /// On the scale of `rate`.
    pub start_rate: Input,
    /// On the scale of `instant`.
    pub start_timing: Input,
    /// High for one clock to turn the points by a quarter, which `phase` does not show.
    pub turn: Input<bool>,
    /// The loops follow their errors. Otherwise they coast; only a burst's phase is still corrected.
    pub tracking: Input<bool>,
    /// The PLL's proportional gain, in 1/4096. Zero chooses the generator's value.
    pub carrier_gain: Input,
    /// Likewise for the timing loop.
    pub timing_gain: Input,
    /// U, once a bit, with the carrier's phase taken out.
    pub points: StreamThrough<Iq>,
    /// The real part of U. For bursts it comes about a block later, from the detector's last pass.
    pub projections: StreamThrough,
    /// The carrier's phase, in 1/2^24 of a turn.
    pub phase: Output,
    /// The carrier's offset. Signed, in 1/2^24 of a turn for each sample.
    pub rate: Output,
    /// The sampling instant, in 1/2^24 of a bit.
    pub instant: Output,
    delay: AllPassDelay,
    rotator: Rotator,
    filter: StridedFir,
    equalisers: Option<Equalisers>,
    tilt: Tilt,
    detector: JointDetector,
    pll: LoopFilter,
    clock: TimingLoop,
    /// For bursts, the PLL's phase, in 1/4096 of a turn. It starts the next block's measurement,
    /// where the rotator would act only in the middle of that block.
    origin: Reg,
    /// For bursts: takes the origin out of `points`.
    viewer: Option<TableRotator>,
    /// For bursts: spreads each block's projections evenly over the next block.
    spreader: Option<Fifo>,
    bursts: Const<bool>,
    /// Low bits that are dropped: from the instant to the delay's advance, from a nudge to the
    /// origin, and from the origin and a point to the viewer's.
    advance_shift: Const,
    origin_shift: Const,
    view_angle_shift: Const,
    view_point_shift: Const,
}

impl Tracker {
    pub fn new(method: Method) -> Self {
        let (turn, change) = (unsigned(Nco::BITS), signed(Nco::BITS));
        let (delay, bursts) = (all_pass(method), method.is_bursty());
        // Its cosines have 4 fraction bits. It drops as many less as its input has lost.
        let viewer = || {
            let coarse = signed(POINT.bits() - VIEWER_DROPPED_BITS);
            let dropped_bits = VIEWER_BITS - 1 - VIEWER_DROPPED_BITS;
            TableRotator::new(coarse, VIEWER_BITS, VIEWER_BITS, dropped_bits, POINT)
        };
        Self {
            samples: StreamIn::new(LEVELLED),
            load: Input::default(),
            start_rate: Input::new(change),
            start_timing: Input::new(turn),
            turn: Input::default(),
            tracking: Input::default(),
            carrier_gain: Input::new(LoopFilter::GAIN),
            timing_gain: Input::new(LoopFilter::GAIN),
            points: StreamThrough::new(POINT),
            projections: StreamThrough::new(POINT),
            phase: Output::new(turn),
            rate: Output::new(change),
            instant: Output::new(turn),
            advance_shift: Const::count(Nco::BITS - delay.advance.format().bits()),
            delay,
            rotator: Rotator::new(DELAYED),
            filter: matched_filter(method),
            equalisers: Equalisers::are_needed(method).then(|| Equalisers::new(method)),
            tilt: Tilt::default(),
            detector: JointDetector::new(method),
            pll: LoopFilter::new(carrier_shape(method)),
            clock: TimingLoop::new(method),
            origin: Reg::new(ANGLE),
            viewer: bursts.then(viewer),
            spreader: bursts.then(|| Fifo::new(POINT, 2 * method.block)),
            bursts: Const::new(bursts),
            origin_shift: Const::count(Nco::BITS - ANGLE.bits()),
            view_angle_shift: Const::count(ANGLE.bits() - VIEWER_BITS),
            view_point_shift: Const::count(VIEWER_DROPPED_BITS),
        }
    }

    /// Clocks from a sample to the point that it brings out, while the sampling instant is still.
    pub fn latency(&self) -> usize {
        AllPassDelay::LATENCY
            + Rotator::LATENCY
            + self.filter.latency()
            + self.equalisers.as_ref().map_or(0, |_| Equalisers::LATENCY)
            + Tilt::LATENCY
            + self.viewer.as_ref().map_or(0, |_| TableRotator::LATENCY)
    }
}

impl Logic for Tracker {
    #[hdl_gen]
    fn update(&mut self) {
        let detector = &mut self.detector;
        let pll = &mut self.pll;
        let clock = &mut self.clock;
        let (tracking, bursts) = (self.tracking.val(), self.bursts.val());

        // The signal.
        Stream::join(&mut self.samples, &mut self.delay.samples);
        Stream::join(&mut self.delay.delayed, &mut self.rotator.samples);
        Stream::join(&mut self.rotator.rotated, &mut self.filter.samples);
        if let Some(equalisers) = &mut self.equalisers {
            Stream::join(&mut self.filter.filtered, &mut equalisers.points);
            Stream::join(&mut equalisers.equalised, &mut self.tilt.points);
        } else {
            Stream::join(&mut self.filter.filtered, &mut self.tilt.points);
        }
        Stream::join(&mut self.tilt.tilted, &mut detector.points);
        self.tilt.turn.next = self.turn.val();
        detector.boundary.next = self.tilt.boundary.val();
        detector.origin.next = self.origin.val();
        detector.scouting.next = !tracking;

        // The carrier.
        pll.errors.valid.next = detector.valid.val() && (tracking || bursts);
        pll.errors.data.next = detector.carrier.val();
        pll.gain.next = self.carrier_gain.val();
        pll.integrate.next = tracking;
        pll.presets.valid.next = self.load.val();
        pll.presets.data.next = self.start_rate.val();
        self.rotator.rate.next = pll.rate.val();
        self.rotator.nudges.valid.next = pll.nudges.valid.val() && !bursts;
        self.rotator.nudges.data.next = pll.nudges.data.val();
        if pll.nudges.valid.val() && bursts {
            self.origin.next =
                self.origin.val() + (pll.nudges.data.val() >> self.origin_shift.val());
        }
        self.phase.next = self.rotator.phase.val() + (self.origin.val() << self.origin_shift.val());
        self.rate.next = pll.rate.val();

        // The timing. A burst is too short for the clock's rate to matter.
        clock.errors.valid.next = detector.valid.val() && tracking;
        clock.errors.data.next = detector.timing.val();
        clock.gain.next = self.timing_gain.val();
        clock.integrate.next = !bursts;
        clock.presets.valid.next = self.load.val();
        clock.presets.data.next = self.start_timing.val();
        clock.sample.next = self.delay.delayed.valid.val();
        self.delay.advance.next = clock.instant.val() >> self.advance_shift.val();
        self.instant.next = clock.instant.val();

        // A burst's phase moves too fast for the loop alone, so its bits come from the last pass.
        let point = self.tilt.tilted.data.val();
        let is_u = self.tilt.tilted.valid.val() && self.tilt.boundary.val();
        if let Some(spreader) = &mut self.spreader {
            Stream::join(&mut detector.projections, &mut spreader.words);
            spreader.ready.next = is_u;
            self.projections.valid.next = is_u && spreader.valid.val();
            self.projections.data.next = spreader.data.val();
        } else {
            self.projections.valid.next = is_u;
            self.projections.data.next = point.re;
        }
        if let Some(viewer) = &mut self.viewer {
            let half_step: i64 = 1 << (self.view_angle_shift.val() - 1);
            viewer.samples.valid.next = is_u;
            viewer.samples.data.next = point >> self.view_point_shift.val();
            viewer.angle.next = (self.origin.val() + half_step) >> self.view_angle_shift.val();
            Stream::join(&mut viewer.rotated, &mut self.points);
        } else {
            self.points.valid.next = is_u;
            self.points.data.next = point;
        }
    }
}
