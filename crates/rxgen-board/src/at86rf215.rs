//! The AT86RF215's I/Q stream: word alignment on the radio's clock, and the way to the core's.

use rxgen_hdl::prelude::*;
use rxgen_receiver::{Entry, Kind, Setting};

/// The radio's sample rates.
pub const RATES: [f64; 8] = [4e6, 2e6, 4e6 / 3.0, 1e6, 800e3, 4e6 / 6.0, 500e3, 400e3];

const INVERT: Setting = Setting {
    key: "invert",
    help: "The board inverts the data pair.",
    kind: Kind::Flag { default: false },
};

const SWAP_IQ: Setting =
    Setting { key: "swap_iq", help: "Exchange I and Q.", kind: Kind::Flag { default: false } };

pub const ENTRIES: &[Entry] = &[
    Entry::block("at86rf215-aligner", &[INVERT, SWAP_IQ], |s| {
        Box::new(Aligner::new(Wiring { inverted: s.flag(INVERT), swapped: s.flag(SWAP_IQ) }))
    }),
    Entry::block("at86rf215-crossing", &[], |_| Box::new(Crossing::default())),
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Wiring {
    pub inverted: bool,
    pub swapped: bool,
}

/// Finds the words in an AT86RF215's I/Q stream. It runs on the radio's 64 MHz clock.
///
/// A word has 10, I, a control bit, 01, Q and a control bit, and may start on either edge. Words of
/// zeros, which fill the time at lower rates, are skipped. It locks after seven good words in step,
/// and a bad one moves it by a bit, so it needs no reset.
#[derive(Module)]
pub struct Aligner {
    /// The two bits of a clock cycle, the earlier one on top.
    pub bits: Input,
    /// I in bits 15:0, Q in bits 31:16. It holds for at least 16 cycles.
    pub sample: OutputReg,
    /// Changes with each sample.
    pub toggle: OutputReg<bool>,
    pub locked: Output<bool>,
    recent: Reg,
    /// Words end on the earlier bit of a cycle.
    odd: Reg<bool>,
    word: Reg,
    well_formed: Wire<bool>,
    /// Cycles until the next word is whole.
    countdown: Reg,
    good_words: Reg,
    parts: Vec<Wire>,
    inversion: Const,
    first: Const,
}

impl Aligner {
    pub fn new(wiring: Wiring) -> Self {
        Self {
            bits: Input::new(unsigned(2)),
            sample: OutputReg::data(unsigned(32)),
            toggle: OutputReg::default(),
            locked: Output::default(),
            recent: Reg::data(unsigned(33)),
            odd: Reg::default(),
            word: Reg::data(unsigned(32)),
            well_formed: Wire::default(),
            countdown: Reg::new(unsigned(4)),
            good_words: Reg::new(unsigned(3)),
            parts: several(2, || Wire::new(unsigned(13))),
            inversion: Const::new(if wiring.inverted { 3 } else { 0 }),
            first: Const::count(wiring.swapped.into()),
        }
    }
}

impl Logic for Aligner {
    #[hdl_gen]
    fn update(&mut self) {
        self.recent.next = (self.recent.val() << 2) | (self.bits.val() ^ self.inversion.val());
        self.word.next = self.recent.val() >> self.odd.val().to_bits();
        self.well_formed.next = (self.word.val() >> 30) == 2 && ((self.word.val() >> 14) & 3) == 1;
        self.locked.next = self.good_words.val() == 7;
        self.parts[0].next = self.word.val() >> 17;
        self.parts[1].next = self.word.val() >> 1;

        self.countdown.next = self.countdown.val() - 1;
        if self.countdown.val() == 0 {
            if self.well_formed.val() && self.locked.val() {
                self.sample.next = (self.parts[1 - self.first.index()].val() << 19)
                    | (self.parts[self.first.index()].val() << 3);
                self.toggle.next = !self.toggle.val();
            } else if self.well_formed.val() {
                self.good_words.next = self.good_words.val() + 1;
            } else if self.word.val() != 0 {
                // The next word is taken one bit earlier.
                self.good_words.next = 0;
                self.odd.next = !self.odd.val();
                self.countdown.next = 15 - self.odd.val().to_bits();
            }
        }
    }
}

/// Carries the aligner's samples from the radio's clock to the core's, as AXI4-Stream.
///
/// It runs on the core's clock, which must have more than 4 cycles for each sample.
#[derive(Module)]
pub struct Crossing {
    /// From the aligner, on the radio's clock.
    pub sample: Input,
    pub toggle: Input<bool>,
    pub m_axis_tdata: OutputReg,
    pub m_axis_tvalid: OutputReg<bool>,
    pub m_axis_tready: Input<bool>,
    /// Two registers against metastability, and one to see the change.
    synchronised: Reg,
}

impl Default for Crossing {
    fn default() -> Self {
        Self {
            sample: Input::new(unsigned(32)),
            toggle: Input::default(),
            m_axis_tdata: OutputReg::data(unsigned(32)),
            m_axis_tvalid: OutputReg::default(),
            m_axis_tready: Input::default(),
            synchronised: Reg::data(unsigned(3)),
        }
    }
}

impl Logic for Crossing {
    #[hdl_gen]
    fn update(&mut self) {
        self.synchronised.next = (self.synchronised.val() << 1) | self.toggle.val().to_bits();
        if self.m_axis_tready.val() || !self.m_axis_tvalid.val() {
            self.m_axis_tvalid.next =
                self.synchronised.val().get_bit(1) != self.synchronised.val().get_bit(2);
            if self.synchronised.val().get_bit(1) != self.synchronised.val().get_bit(2) {
                self.m_axis_tdata.next = self.sample.val();
            }
        }
    }
}
