use rxgen_hdl::prelude::*;

use crate::fifo::Fifo;

/// Passes frames to an AXI4-Stream consumer that may stall.
///
/// It holds one whole frame, and bytes leave as soon as they arrive. A frame that starts before the
/// consumer has taken the last byte of the one before is dropped whole, so none is ever damaged.
/// Latency: 2 clocks.
#[derive(Module)]
pub struct FrameBuffer {
    /// High for one clock, before the first byte of a frame.
    pub start: Input<bool>,
    /// The frame's bytes.
    pub bytes: StreamIn,
    /// With a byte: it ends the frame.
    pub last: Input<bool>,
    /// With the last byte: the frame failed its check.
    pub failed: Input<bool>,
    /// High for one clock, in place of all of a started frame's bytes: there is no frame after all.
    pub withdraw: Option<Input<bool>>,
    /// The oldest byte, as AXI4-Stream.
    pub tdata: Output,
    /// A byte is offered.
    pub tvalid: Output<bool>,
    /// The consumer takes the byte.
    pub tready: Input<bool>,
    /// That byte ends its frame.
    pub tlast: Output<bool>,
    /// With tlast: the frame failed its check.
    pub tuser: Output<bool>,
    /// High for one clock for each dropped frame.
    pub overflow: OutputReg<bool>,
    /// High from the start of a frame until the consumer has taken its last byte.
    pub occupied: OutputReg<bool>,
    /// High from the start of a frame until its last byte has arrived.
    pub filling: OutputReg<bool>,
    /// Each word is a byte, with `last` and `failed` above it.
    queue: Fifo,
}

impl FrameBuffer {
    /// Clocks from a byte to its offer, if the consumer has taken those before it.
    pub const LATENCY: usize = Fifo::LATENCY;

    pub fn new(longest_frame: usize) -> Self {
        Self {
            start: Input::default(),
            bytes: StreamIn::new(unsigned(8)),
            last: Input::default(),
            failed: Input::default(),
            withdraw: None,
            tdata: Output::new(unsigned(8)),
            tvalid: Output::default(),
            tready: Input::default(),
            tlast: Output::default(),
            tuser: Output::default(),
            overflow: OutputReg::default(),
            occupied: OutputReg::default(),
            filling: OutputReg::default(),
            queue: Fifo::new(unsigned(8 + 2), longest_frame),
        }
    }

    /// Adds the input `withdraw`.
    pub fn with_withdrawal(self) -> Self {
        Self { withdraw: Some(Input::default()), ..self }
    }
}

impl logic::LogicJoin for FrameBuffer {}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        let (last_bit, failed_bit) = (8, 9);
        let failed_at_end = self.last.val() && self.failed.val();
        self.queue.words.valid.next = self.bytes.valid.val() && self.filling.val();
        self.queue.words.data.next = self.bytes.data.val()
            | (self.last.val().to_bits() << last_bit)
            | (failed_at_end.to_bits() << failed_bit);
        self.queue.ready.next = self.tready.val();
        self.tvalid.next = self.queue.valid.val();
        self.tdata.next = self.queue.data.val();
        self.tlast.next = self.queue.data.val().get_bit(last_bit);
        self.tuser.next = self.queue.data.val().get_bit(failed_bit);

        if self.bytes.valid.val() && self.last.val() {
            self.filling.next = false;
        }
        if self.tvalid.val() && self.tready.val() && self.tlast.val() {
            self.occupied.next = false;
        }
        if let Some(withdraw) = &self.withdraw
            && withdraw.val()
            && self.filling.val()
        {
            self.occupied.next = false;
            self.filling.next = false;
        }
        self.overflow.next = self.start.val() && self.occupied.val();
        if self.start.val() && !self.occupied.val() {
            self.occupied.next = true;
            self.filling.next = true;
        }
    }
}
