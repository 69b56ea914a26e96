use rxgen_hdl::prelude::*;

use super::formats::POINT;
use crate::method::Method;

/// No projection is larger than 127, and the first phase gets a quarter more.
const LARGEST_TERM: usize = (POINT.max() as usize + 1) * 5 / 4;

/// Picks the phase from which a burst's block is measured: the best of four, 45 degrees apart.
///
/// On a training pattern the detector pulls only weakly from errors beyond 45 degrees, and a burst
/// has no time to drift out of them. The best phase has the largest sum of |Re U|. The first gets a
/// quarter more, so that noise does not move a phase that is right. Latency: 1 clock.
#[derive(Module)]
pub struct PhaseScout {
    /// Begins with the first phase.
    pub start: Input<bool>,
    /// From the classifier, with `offset` taken out.
    pub projections: StreamIn,
    /// High for one clock after the last projection of a trial.
    pub sorted: Input<bool>,
    /// High while a phase is on trial.
    pub busy: OutputReg<bool>,
    /// The phase on trial, and afterwards the best. Signed, in 1/8 of a turn.
    pub offset: OutputReg,
    /// The sum of |Re U| in this trial, and the largest so far.
    total: Reg,
    best: Reg,
    best_offset: Reg,
}

impl PhaseScout {
    pub const PHASES: usize = 4;
    /// Clocks from `sorted` to the next offset.
    pub const LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let total = Format::up_to(LARGEST_TERM * method.block);
        Self {
            start: Input::default(),
            projections: StreamIn::new(POINT),
            sorted: Input::default(),
            busy: OutputReg::default(),
            offset: OutputReg::new(signed(2)),
            total: Reg::data(total),
            best: Reg::data(total),
            best_offset: Reg::data(signed(2)),
        }
    }
}

impl Logic for PhaseScout {
    #[hdl_gen]
    fn update(&mut self) {
        let (projection, total, offset) =
            (self.projections.data.val(), self.total.val(), self.offset.val());
        if self.projections.valid.val() {
            self.total.next = if projection < 0 { total - projection } else { total + projection };
        }
        // The offsets come in the order 0, 1, -2, -1.
        let is_last = offset == -1;
        if self.sorted.val() && self.busy.val() {
            self.total.next = 0;
            self.offset.next = offset + 1;
            self.busy.next = !is_last;
            if offset == 0 {
                self.best.next = total + (total >> 2);
                self.best_offset.next = 0;
            } else if total > self.best.val() {
                self.best.next = total;
                self.best_offset.next = offset;
                if is_last {
                    self.offset.next = -1;
                }
            } else if is_last {
                self.offset.next = self.best_offset.val();
            }
        }
        if self.start.val() {
            self.total.next = 0;
            self.offset.next = 0;
            self.busy.next = true;
        }
    }
}
