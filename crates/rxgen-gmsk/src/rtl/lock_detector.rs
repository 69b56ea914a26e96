use rxgen_hdl::prelude::*;

use super::formats::{CLEAN_POINT, POINT};
use crate::method::Method;

/// Shares of a clean signal's metric at which the lock is gained and lost.
const GAINED_SHARE: f64 = 0.2;
const LOST_SHARE: f64 = 0.08;
/// The share under which the phase of a strong signal is taken to be a quarter turn off.
const CROSSED_SHARE: f64 = -0.125;
/// The base-2 logarithms of the bits that the two means span.
const SLOW_BITS: usize = 9;
const FAST_BITS: usize = 6;
/// Fraction bits that each mean has beyond those.
const GUARD_BITS: usize = 2;
/// The means are judged and reported in eighths.
const LEVEL_FRACTION_BITS: usize = 3;
/// The base-2 logarithms of the runs that count as a bare carrier, and as equal data.
const RUN_BITS: usize = 5;
const IDLE_RUN_BITS: usize = 4;
/// Bits for which an estimate keeps the loops closed.
const STREAM_PATIENCE: usize = 2047;
const BURST_PATIENCE: usize = 511;

/// The lock indicator, and the hand-over of the frequency from the search to the loops.
///
/// Its metric is |Re U| - |Im U|, which has a mean of zero for noise and for a carrier between the
/// tones. After 32 equal tones it counts as zero, so a carrier on a tone does not hold the lock
/// either. The lock needs the mean over 512 bits to pass 20 % of a clean signal's, within 2,048 bits
/// of an estimate, and ends under 8 %. An estimate is taken only if the loops are not locked and
/// the last 64 bits show no promise.
///
/// With bursts, the lock is simply the frame: the newest estimate is taken whenever none is open.
///
/// Points come at least 2 clocks apart. Latency: 3 clocks.
#[derive(Module)]
pub struct LockDetector {
    /// U, once a bit. Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// High for one clock with each estimate of the search.
    pub found: Input<bool>,
    /// For bursts: a frame is being received.
    pub in_frame: Input<bool>,
    /// With `found`: the estimate is strong, and overrules locked loops that show no promise.
    pub is_strong: Option<Input<bool>>,
    /// Any estimate overrules them, whatever they show.
    pub alarmed: Option<Input<bool>>,
    /// High for one clock when the loops must take the estimate.
    pub load: OutputReg<bool>,
    /// High for one clock when loops that were overruled are a quarter turn off, where the detector
    /// hardly pulls.
    pub crossed: Option<OutputReg<bool>>,
    /// The loops own the frequency: they are locked, or have a recent estimate.
    pub closed: Output<bool>,
    /// The lock indicator. For bursts: a frame is open.
    pub locked: OutputReg<bool>,
    /// The last 64 bits or so show no signal. In lock, a run of equal data is not counted.
    pub fading: OutputReg<bool>,
    /// 8 times the metric's mean over those bits.
    pub quality: OutputReg,
    /// |Re U| and |Im U|. Inverting the bits negates to within one, with no adder.
    across: Wire,
    upward: Wire,
    was_negative: Reg<bool>,
    /// The last tone.
    was_upper: Reg<bool>,
    /// Equal tones in a row.
    run: Reg,
    /// Tones in a row that equal the one two before: equal data, whatever the precoding.
    idle_run: Reg,
    /// The tone before the last.
    older_upper: Reg<bool>,
    /// The last point belongs to a run of equal data.
    idling: Reg<bool>,
    metric: Reg,
    /// A point came on the last clock.
    measured: Reg<bool>,
    /// The means over 512 bits and over 64, with 11 and 8 fraction bits.
    slow: Reg,
    fast: Reg,
    /// The last estimate is recent, and the short mean shows a signal.
    promising: Reg<bool>,
    limited: Narrow,
    /// Bits for which the last estimate keeps the loops closed.
    patience: Reg,
    /// An estimate has overruled the loops since the last point.
    interrupted: Reg<bool>,
    /// They have shown no promise since.
    settling: Reg<bool>,
    /// For bursts: an estimate waits for the end of the frame.
    pending: Reg<bool>,
    /// The levels at which the lock is gained and lost, in eighths.
    gained: Const,
    lost: Const,
    crossed_level: Const,
    full_patience: Const,
    /// The least |Re U| of equal data, as against silence.
    idle_size: Const,
    run_bits: Const,
    idle_run_bits: Const,
    slow_bits: Const,
    fast_bits: Const,
    guard_bits: Const,
    level_fraction_bits: Const,
    bursts: Const<bool>,
}

impl LockDetector {
    /// Clocks from a point to its effect on the outputs: the metric, the means, and the verdict.
    pub const LATENCY: usize = 3;

    pub fn new(method: Method) -> Self {
        let level = |share: f64| {
            let eighths = f64::from(1 << LEVEL_FRACTION_BITS) * share * CLEAN_POINT;
            Const::new((eighths * method.clean_lock_metric()).round() as i64)
        };
        Self {
            points: StreamIn::new(POINT),
            found: Input::default(),
            in_frame: Input::default(),
            is_strong: None,
            alarmed: None,
            crossed: None,
            load: OutputReg::default(),
            closed: Output::default(),
            locked: OutputReg::default(),
            fading: OutputReg::default(),
            quality: OutputReg::data(unsigned(8)),
            across: Wire::new(unsigned(POINT.bits() - 1)),
            upward: Wire::new(unsigned(POINT.bits() - 1)),
            was_negative: Reg::default(),
            was_upper: Reg::default(),
            run: Reg::new(unsigned(RUN_BITS + 1)),
            idle_run: Reg::new(unsigned(IDLE_RUN_BITS + 1)),
            older_upper: Reg::default(),
            idling: Reg::default(),
            metric: Reg::data(POINT),
            measured: Reg::default(),
            slow: Reg::new(POINT.widened(SLOW_BITS + GUARD_BITS)),
            fast: Reg::new(POINT.widened(FAST_BITS + GUARD_BITS)),
            promising: Reg::default(),
            limited: Narrow::new(0, unsigned(8)),
            patience: Reg::new(Format::up_to(STREAM_PATIENCE)),
            interrupted: Reg::default(),
            settling: Reg::default(),
            pending: Reg::default(),
            gained: level(GAINED_SHARE),
            lost: level(LOST_SHARE),
            crossed_level: level(CROSSED_SHARE),
            full_patience: Const::count(if method.is_bursty() {
                BURST_PATIENCE
            } else {
                STREAM_PATIENCE
            }),
            idle_size: Const::new((CLEAN_POINT / 4.0) as i64),
            run_bits: Const::count(RUN_BITS),
            idle_run_bits: Const::count(IDLE_RUN_BITS),
            slow_bits: Const::count(SLOW_BITS),
            fast_bits: Const::count(FAST_BITS),
            guard_bits: Const::count(GUARD_BITS),
            level_fraction_bits: Const::count(LEVEL_FRACTION_BITS),
            bursts: Const::new(method.is_bursty()),
        }
    }

    /// With the ports that overrule the loops. The lock then falls for a bit, as the polarity may change.
    pub fn overrulable(self) -> Self {
        Self {
            is_strong: Some(Input::default()),
            alarmed: Some(Input::default()),
            crossed: Some(OutputReg::default()),
            ..self
        }
    }
}

impl Logic for LockDetector {
    #[hdl_gen]
    fn update(&mut self) {
        // The metric, and the runs. The upper tone changes the sign of Re U.
        let point = self.points.data.val();
        self.across.next = if point.re < 0 { !point.re } else { point.re };
        self.upward.next = if point.im < 0 { !point.im } else { point.im };
        let is_upper = self.was_negative.val() ^ (point.re < 0);
        let is_bare = self.run.val().get_bit(self.run_bits.val());
        let is_idle = self.idle_run.val().get_bit(self.idle_run_bits.val());
        self.metric.next = if is_bare { 0 } else { self.across.val() - self.upward.val() };
        self.measured.next = self.points.valid.val();
        if self.points.valid.val() {
            self.was_negative.next = point.re < 0;
            self.was_upper.next = is_upper;
            self.older_upper.next = self.was_upper.val();
            self.idling.next = is_idle && self.across.val() >= self.idle_size.val();
            if is_upper != self.older_upper.val() {
                self.idle_run.next = 0;
            } else if !is_idle {
                self.idle_run.next = self.idle_run.val() + 1;
            }
            if is_upper != self.was_upper.val() {
                self.run.next = 0;
            } else if !is_bare {
                self.run.next = self.run.val() + 1;
            }
        }

        // The means.
        let (slow, fast, locked) = (self.slow.val(), self.fast.val(), self.locked.val());
        let is_recent = self.patience.val() != 0;
        if self.measured.val() {
            let term = self.metric.val() << self.guard_bits.val();
            self.slow.next = slow + term - (slow >> self.slow_bits.val());
            if !self.idling.val() || !locked || self.settling.val() {
                self.fast.next = fast + term - (fast >> self.fast_bits.val());
            }
            self.patience.next = self.patience.val() - is_recent.to_bits();
        }

        // The verdicts.
        let spare_bits = self.guard_bits.val() - self.level_fraction_bits.val();
        let slow_level = slow >> (self.slow_bits.val() + spare_bits);
        let fast_level = fast >> (self.fast_bits.val() + spare_bits);
        self.limited.next = fast_level;
        self.quality.next = self.limited.val();
        self.fading.next = fast_level < self.lost.val();
        self.promising.next = is_recent && fast_level > self.gained.val();
        self.closed.next = locked || is_recent;
        if self.bursts.val() {
            self.locked.next = self.in_frame.val();
            self.pending.next = self.found.val() || self.pending.val() && locked;
            self.load.next = self.pending.val() && !locked;
        } else {
            self.locked.next = locked && slow_level >= self.lost.val()
                || is_recent && slow_level > self.gained.val();
            self.load.next = self.found.val() && !locked && !self.promising.val();
        }
        if let Some(is_strong) = &self.is_strong
            && let Some(alarmed) = &self.alarmed
            && let Some(crossed) = &mut self.crossed
        {
            let is_doubted = fast_level <= self.gained.val();
            let overrules = self.found.val() && (alarmed.val() || is_strong.val() && is_doubted);
            self.settling.next =
                overrules || self.settling.val() && is_doubted && (is_recent || self.load.val());
            crossed.next =
                self.settling.val() && !crossed.val() && fast_level < self.crossed_level.val();
            if crossed.val() {
                self.fast.next = 0;
            }
            self.interrupted.next = overrules || self.interrupted.val() && !self.measured.val();
            if overrules {
                self.load.next = true;
            }
            if self.interrupted.val() {
                self.locked.next = false;
            }
        }
        if self.load.val() {
            self.patience.next = self.full_patience.val();
        }
    }
}
