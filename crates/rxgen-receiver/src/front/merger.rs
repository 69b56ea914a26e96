use rxgen_hdl::prelude::*;

/// Lets several receivers share one output, a whole frame at a time.
///
/// It visits them in turn, one a clock. A frame may leave only once all of it is in its receiver's
/// buffer; so none holds up the others for longer than its bytes take to leave. A lone receiver's
/// bytes leave as they come.
#[derive(Module)]
pub struct Merger {
    /// For each receiver: it offers a byte; that is a frame's last; a frame is still arriving.
    pub offered: Vec<Input<bool>>,
    pub last: Vec<Input<bool>>,
    pub arriving: Vec<Input<bool>>,
    /// The output has room for a byte.
    pub room: Input<bool>,
    /// The receiver that is being visited.
    pub turn: OutputReg,
    /// Its byte goes to the output.
    pub taking: Output<bool>,
    /// A part of its frame has left.
    is_sending: Reg<bool>,
    ending: Wire<bool>,
    last_turn: Const,
}

impl Merger {
    pub fn new(receivers: usize) -> Self {
        Self {
            offered: several(receivers, Input::default),
            last: several(receivers, Input::default),
            arriving: several(receivers, Input::default),
            room: Input::default(),
            turn: OutputReg::new(Format::up_to(receivers - 1)),
            taking: Output::default(),
            is_sending: Reg::default(),
            ending: Wire::default(),
            last_turn: Const::count(receivers - 1),
        }
    }
}

impl Logic for Merger {
    #[hdl_gen]
    fn update(&mut self) {
        let (turn, is_alone) = (self.turn.val(), self.last_turn.val() == 0);
        self.taking.next = false;
        self.ending.next = false;
        for n in 0..self.offered.len() {
            if is_alone || turn == n as i64 {
                let may_leave = is_alone || self.is_sending.val() || !self.arriving[n].val();
                self.taking.next = self.offered[n].val() && may_leave && self.room.val();
                self.ending.next = self.last[n].val();
            }
        }
        if self.taking.val() {
            self.is_sending.next = !self.ending.val();
        }
        let stays = if self.taking.val() {
            !self.ending.val()
        } else {
            self.is_sending.val() || !self.room.val()
        };
        if !stays {
            self.turn.next = if turn == self.last_turn.val() { 0 } else { turn + 1 };
        }
    }
}
