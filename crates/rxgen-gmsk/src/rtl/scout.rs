use rxgen_hdl::prelude::*;

use super::POINT;
use crate::method::Method;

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
    pub sorted: Input<bool>,
    /// High while a phase is on trial.
    pub busy: OutputReg<bool>,
    /// The phase on trial, and afterwards the best. Signed, in 1/8 of a turn.
    pub offset: OutputReg,
    total: Reg,
    best: Reg,
    best_offset: Reg,
}

impl PhaseScout {
    pub const PHASES: usize = 4;

    pub fn new(method: Method) -> Self {
        let total = Format::up_to(160 * method.block);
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
        if self.projections.valid.val() {
            self.total.next = self.total.val() + self.projections.data.val();
            if self.projections.data.val() < 0 {
                self.total.next = self.total.val() - self.projections.data.val();
            }
        }
        if self.sorted.val() && self.busy.val() {
            self.total.next = 0;
            self.offset.next = self.offset.val() + 1;
            self.busy.next = self.offset.val() != -1;
            if self.offset.val() == 0 {
                self.best.next = self.total.val() + (self.total.val() >> 2);
                self.best_offset.next = 0;
            } else if self.total.val() > self.best.val() {
                self.best.next = self.total.val();
                self.best_offset.next = self.offset.val();
                if self.offset.val() == -1 {
                    self.offset.next = -1;
                }
            } else if self.offset.val() == -1 {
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
