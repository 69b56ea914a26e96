use rxgen_hdl::prelude::*;

use crate::transfer::{LANE_BITS, WORD, WORD_BYTES};

/// Slots up to this size come four at a time, in at most four RAM blocks of an iCE40. Larger ones come in pairs.
const SMALL_SLOT: usize = 512;

/// The memory of a [`Mailbox`]. A slot starts with a frame's bytes, and ends with its label.
#[derive(Clone, Copy, Debug)]
pub struct MailboxShape {
    pub longest_frame: usize,
}

impl MailboxShape {
    /// The first is the frame's length.
    pub const LABEL_WORDS: usize = 8;
    pub const LABEL_BYTES: usize = Self::LABEL_WORDS * WORD_BYTES;

    pub fn slot_bytes(self) -> usize {
        (self.longest_frame + Self::LABEL_BYTES).next_power_of_two()
    }

    pub fn label_place(self) -> usize {
        self.slot_bytes() - Self::LABEL_BYTES
    }

    pub fn slots(self) -> usize {
        if self.slot_bytes() <= SMALL_SLOT { 4 } else { 2 }
    }
}

/// Keeps whole frames until a processor has read them. While it is full, the stream waits.
///
/// It takes a byte a clock. The last waits 32 clocks more, while the label is stored.
/// Latency: 1 clock from that byte to `waiting`, and from `place` to `octet`.
#[derive(Module)]
pub struct Mailbox {
    /// A byte of the frame, as AXI4-Stream.
    pub tdata: Input,
    /// A byte is offered.
    pub tvalid: Input<bool>,
    /// The mailbox takes the byte.
    pub tready: Output<bool>,
    /// That byte ends the frame.
    pub tlast: Input<bool>,
    /// With tlast: the frame is not to be kept.
    pub discard: Input<bool>,
    /// With tlast: the words of the label that follow the length.
    pub label: Vec<Input>,
    /// The frames that it holds.
    pub waiting: Output,
    /// In the oldest one's slot.
    pub place: Input,
    /// The byte at the last clock's `place`.
    pub octet: Output,
    /// High for one clock: the oldest frame has been read.
    pub remove: Input<bool>,
    /// Frames stored and removed. They wrap at twice the slots.
    head: Reg,
    tail: Reg,
    /// Bytes so far of the frame, and of its label.
    count: Reg,
    labelled: Reg,
    word: Wire,
    store: Ram,
    slots: Const,
    slot_bits: Const,
    label_place: Const,
    label_bytes: Const,
    lane_bits: Const,
}

impl Mailbox {
    pub fn new(shape: MailboxShape) -> Self {
        let (place, slots) = (Format::up_to(shape.slot_bytes() - 1), Format::up_to(shape.slots()));
        Self {
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tready: Output::default(),
            tlast: Input::default(),
            discard: Input::default(),
            label: several(MailboxShape::LABEL_WORDS - 1, || Input::new(WORD)),
            waiting: Output::new(slots),
            place: Input::new(place),
            octet: Output::new(unsigned(8)),
            remove: Input::default(),
            head: Reg::new(slots),
            tail: Reg::new(slots),
            count: Reg::new(place),
            labelled: Reg::new(Format::up_to(MailboxShape::LABEL_BYTES)),
            word: Wire::new(WORD),
            store: Ram::new(place.bits() + slots.bits() - 1, unsigned(8)),
            slots: Const::count(shape.slots()),
            slot_bits: Const::count(place.bits()),
            label_place: Const::hex(shape.label_place() as i64),
            label_bytes: Const::count(MailboxShape::LABEL_BYTES),
            lane_bits: Const::count(LANE_BITS),
        }
    }
}

impl Logic for Mailbox {
    #[hdl_gen]
    fn update(&mut self) {
        let (head, tail, labelled) = (self.head.val(), self.tail.val(), self.labelled.val());
        self.waiting.next = head - tail;
        let is_storing = self.tvalid.val() && (head ^ tail) != self.slots.val();
        let is_labelling = self.tlast.val() && (labelled & self.label_bytes.val()) == 0;
        let length = self.count.val() + 1;
        self.tready.next = is_storing && !is_labelling;
        if is_storing && is_labelling {
            self.labelled.next = labelled + 1;
        } else if is_storing && self.tlast.val() {
            self.labelled.next = 0;
            self.count.next = 0;
            self.head.next = head + (!self.discard.val()).to_bits();
        } else if is_storing {
            self.count.next = length;
        }

        let in_label = labelled & (self.label_bytes.val() - 1);
        self.word.next = length;
        for n in 0..self.label.len() {
            if (in_label >> self.lane_bits.val()) == n as i64 + 1 {
                self.word.next = self.label[n].val();
            }
        }
        let lane = labelled & ((1 << self.lane_bits.val()) - 1);
        let place = if is_labelling { self.label_place.val() | in_label } else { self.count.val() };
        self.store.write_enable.next = is_storing;
        self.store.write_address.next = (head << self.slot_bits.val()) | place;
        self.store.write_data.next =
            if is_labelling { self.word.val() >> (lane << 3) } else { self.tdata.val() };

        self.store.read_enable.next = head != tail;
        self.store.read_address.next = (tail << self.slot_bits.val()) | self.place.val();
        self.octet.next = self.store.read_data.val();
        if self.remove.val() && head != tail {
            self.tail.next = tail + 1;
        }
    }
}
