use rxgen_hdl::prelude::*;

use super::{CLEAN_POINT, POINT};
use crate::method::Method;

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
    /// High for one clock when the loops must take the estimate.
    pub load: OutputReg<bool>,
    /// The loops own the frequency: they are locked, or have a recent estimate.
    pub closed: Output<bool>,
    pub locked: OutputReg<bool>,
    /// The last 64 bits or so show no signal. In lock, a run of equal data is not counted.
    pub fading: OutputReg<bool>,
    /// 8 times the metric's mean over those bits.
    pub quality: OutputReg,
    across: Wire,
    upward: Wire,
    was_negative: Reg<bool>,
    upper: Wire<bool>,
    was_upper: Reg<bool>,
    run: Reg,
    /// Tones in a row that equal the one two before: equal data, whatever the precoding.
    idle_run: Reg,
    older_upper: Reg<bool>,
    idling: Reg<bool>,
    metric: Reg,
    measured: Reg<bool>,
    /// The means, with 11 and 8 fraction bits.
    slow: Reg,
    fast: Reg,
    promising: Reg<bool>,
    limited: Narrow,
    /// Bits for which the last estimate keeps the loops closed.
    patience: Reg,
    pending: Reg<bool>,
    /// In 1/8.
    gained: Const,
    lost: Const,
    full_patience: Const,
    bursts: Const<bool>,
}

impl LockDetector {
    pub fn new(method: Method) -> Self {
        let level = |share: f64| {
            Const::new((8.0 * share * CLEAN_POINT * method.clean_lock_metric()).round() as i64)
        };
        Self {
            points: StreamIn::new(POINT),
            found: Input::default(),
            in_frame: Input::default(),
            load: OutputReg::default(),
            closed: Output::default(),
            locked: OutputReg::default(),
            fading: OutputReg::default(),
            quality: OutputReg::data(unsigned(8)),
            across: Wire::new(unsigned(7)),
            upward: Wire::new(unsigned(7)),
            was_negative: Reg::default(),
            upper: Wire::default(),
            was_upper: Reg::default(),
            run: Reg::new(unsigned(6)),
            idle_run: Reg::new(unsigned(5)),
            older_upper: Reg::default(),
            idling: Reg::default(),
            metric: Reg::data(POINT),
            measured: Reg::default(),
            slow: Reg::new(POINT.widened(11)),
            fast: Reg::new(POINT.widened(8)),
            promising: Reg::default(),
            limited: Narrow::new(0, unsigned(8)),
            patience: Reg::new(unsigned(11)),
            pending: Reg::default(),
            gained: level(0.2),
            lost: level(0.08),
            full_patience: Const::new(if method.is_bursty() { 511 } else { 2047 }),
            bursts: Const::new(method.is_bursty()),
        }
    }
}

impl Logic for LockDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.across.next = self.points.data.iq().re;
        if self.points.data.iq().re < 0 {
            self.across.next = !self.points.data.iq().re;
        }
        self.upward.next = self.points.data.iq().im;
        if self.points.data.iq().im < 0 {
            self.upward.next = !self.points.data.iq().im;
        }
        self.upper.next = self.was_negative.val() ^ (self.points.data.iq().re < 0);
        self.metric.next = self.across.val() - self.upward.val();
        if self.run.val().get_bit(5) {
            self.metric.next = 0;
        }
        self.measured.next = self.points.valid.val();
        if self.points.valid.val() {
            self.was_negative.next = self.points.data.iq().re < 0;
            self.was_upper.next = self.upper.val();
            self.older_upper.next = self.was_upper.val();
            self.idling.next = self.idle_run.val().get_bit(4) && self.across.val() >= 8;
            if self.upper.val() != self.older_upper.val() {
                self.idle_run.next = 0;
            } else if !self.idle_run.val().get_bit(4) {
                self.idle_run.next = self.idle_run.val() + 1;
            }
            if self.upper.val() != self.was_upper.val() {
                self.run.next = 0;
            } else if !self.run.val().get_bit(5) {
                self.run.next = self.run.val() + 1;
            }
        }
        if self.measured.val() {
            self.slow.next = self.slow.val() + (self.metric.val() << 2) - (self.slow.val() >> 9);
            if !self.idling.val() || !self.locked.val() {
                self.fast.next =
                    self.fast.val() + (self.metric.val() << 2) - (self.fast.val() >> 6);
            }
            self.patience.next = self.patience.val() - (self.patience.val() != 0).to_bits();
        }
        self.limited.next = self.fast.val() >> 5;
        self.quality.next = self.limited.val();
        self.fading.next = (self.fast.val() >> 5) < self.lost.val();
        self.promising.next =
            self.patience.val() != 0 && (self.fast.val() >> 5) > self.gained.val();

        self.closed.next = self.locked.val() || self.patience.val() != 0;
        if self.bursts.val() {
            self.locked.next = self.in_frame.val();
            self.pending.next = self.found.val() || self.pending.val() && self.locked.val();
            self.load.next = self.pending.val() && !self.locked.val();
        } else {
            self.locked.next = self.locked.val() && (self.slow.val() >> 8) >= self.lost.val()
                || self.patience.val() != 0 && (self.slow.val() >> 8) > self.gained.val();
            self.load.next = self.found.val() && !self.locked.val() && !self.promising.val();
        }
        if self.load.val() {
            self.patience.next = self.full_patience.val();
        }
    }
}
