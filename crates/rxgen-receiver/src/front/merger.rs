use rxgen_hdl::prelude::*;

/// Lets several receivers share one output, a whole frame at a time.
///
/// It visits them in turn, one a clock. A frame may leave only once all of it is in its receiver's
/// buffer; so none holds up the others for longer than its bytes take to leave. A lone receiver's bytes
/// leave as they come. Latency: none, once a receiver has its turn.
#[derive(Module)]
pub struct Merger {
    /// For each receiver: it offers a byte.
    pub offered: Vec<Input<bool>>,
    /// For each receiver: that byte ends a frame.
    pub last: Vec<Input<bool>>,
    /// For each receiver: its frame is still arriving.
    pub arriving: Vec<Input<bool>>,
    /// The consumer takes a byte.
    pub ready: Input<bool>,
    /// The receiver that is being visited.
    pub turn: OutputReg,
    /// Its byte is on offer at the output.
    pub valid: Output<bool>,
    /// Its frame has been on offer, and so must stay until its end.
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
            ready: Input::default(),
            turn: OutputReg::new(Format::up_to(receivers - 1)),
            valid: Output::default(),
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
        self.valid.next = false;
        self.ending.next = false;
        for n in 0..self.offered.len() {
            if is_alone || turn == n as i64 {
                let may_leave = is_alone || self.is_sending.val() || !self.arriving[n].val();
                self.valid.next = self.offered[n].val() && may_leave;
                self.ending.next = self.last[n].val();
            }
        }
        let is_done = self.valid.val() && self.ready.val() && self.ending.val();
        let stays = (self.valid.val() || self.is_sending.val()) && !is_done;
        self.is_sending.next = stays;
        if !stays && !is_alone {
            self.turn.next = if turn == self.last_turn.val() { 0 } else { turn + 1 };
        }
    }
}
