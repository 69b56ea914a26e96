use rxgen_hdl::prelude::*;

/// A queue in block RAM, with a valid and ready handshake at its output.
///
/// A word that comes while it is full is dropped. Latency: 2 clocks.
#[derive(Module)]
pub struct Fifo {
    /// The words to queue.
    pub words: StreamIn,
    /// A word is offered.
    pub valid: OutputReg<bool>,
    /// The consumer takes that word.
    pub ready: Input<bool>,
    /// The oldest word, while `valid` is high.
    pub data: Output,
    /// There is no room for another word.
    pub full: Output<bool>,
    /// Where the next word goes, and the address after that.
    head: Reg,
    following: Wire,
    tail: Reg,
    store: Ram,
}

impl Fifo {
    /// Clocks from a word to its offer at the output of an empty queue.
    pub const LATENCY: usize = 2;

    /// It has room for at least `words` words.
    pub fn new(format: Format, words: usize) -> Self {
        let address = Format::up_to(words);
        Self {
            words: StreamIn::new(format),
            valid: OutputReg::default(),
            ready: Input::default(),
            data: Output::new(format),
            full: Output::default(),
            head: Reg::new(address),
            following: Wire::new(address),
            tail: Reg::new(address),
            store: Ram::new(address.bits(), format),
        }
    }
}

impl Logic for Fifo {
    #[hdl_gen]
    fn update(&mut self) {
        self.following.next = self.head.val() + 1;
        self.full.next = self.following.val() == self.tail.val();
        let storing = self.words.valid.val() && !self.full.val();
        self.store.write_enable.next = storing;
        self.store.write_address.next = self.head.val();
        self.store.write_data.next = self.words.data.val();
        if storing {
            self.head.next = self.following.val();
        }

        let fetching =
            self.head.val() != self.tail.val() && (self.ready.val() || !self.valid.val());
        self.store.read_enable.next = fetching;
        self.store.read_address.next = self.tail.val();
        self.data.next = self.store.read_data.val();
        if fetching {
            self.tail.next = self.tail.val() + 1;
            self.valid.next = true;
        } else if self.ready.val() {
            self.valid.next = false;
        }
    }
}
