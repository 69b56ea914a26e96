//! The AT86RF215's I/Q stream: word alignment on the radio's clock, and the way to the core's.

use rxgen_hdl::prelude::*;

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
///
/// Each test is spread over the cycles around a word's end, since an iCE40UP5K has time for only three
/// look-up tables in a cycle. Latency: 2 clocks from a word's last bits.
#[derive(Module)]
pub struct Aligner {
    /// The two bits of a clock cycle, the earlier one on top.
    pub bits: Input,
    /// I in bits 15:0, Q in bits 31:16. It holds for at least 16 cycles.
    pub sample: OutputReg,
    /// Changes with each sample.
    pub toggle: OutputReg<bool>,
    /// Seven good words in a row have come in step. Samples come only while this is high.
    pub locked: Output<bool>,
    recent: Reg,
    /// Words end on the earlier bit of a cycle.
    odd: Reg<bool>,
    /// Of the word's 16. It is 0 while `recent` holds the whole word.
    cycle: Reg,
    /// Bit n is set in cycle 15 + n.
    ending: Reg,
    /// In cycle 15: the word has 10 before I, and 01 before Q.
    marks_i: Reg<bool>,
    marks_q: Reg<bool>,
    well_formed: Reg<bool>,
    /// In cycle 1: the word was not all zeros.
    has_ones: Reg<bool>,
    taking: Reg<bool>,
    slipping: Reg<bool>,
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
            cycle: Reg::new(unsigned(4)),
            ending: Reg::new(unsigned(3)),
            marks_i: Reg::default(),
            marks_q: Reg::default(),
            well_formed: Reg::default(),
            has_ones: Reg::default(),
            taking: Reg::default(),
            slipping: Reg::default(),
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
        let word = if self.odd.val() { self.recent.val() >> 1 } else { self.recent.val() };
        self.cycle.next = self.cycle.val() + 1;
        self.ending.next = (self.ending.val() << 1) | (self.cycle.val() == 14).to_bits();
        let (is_nearly_whole, has_ended) =
            (self.ending.val().get_bit(0), self.ending.val().get_bit(2));
        self.locked.next = self.good_words.val() == 7;

        // In cycle 14, the marks are four bits short of their places.
        self.marks_i.next = ((word >> 26) & 3) == 2;
        self.marks_q.next = ((word >> 10) & 3) == 1;
        let is_marked = self.marks_i.val() && self.marks_q.val();
        if is_nearly_whole {
            self.well_formed.next = is_marked;
        }
        self.has_ones.next = (word & 3) != 0 || self.has_ones.val() && !has_ended;

        self.taking.next = is_nearly_whole && is_marked && self.locked.val();
        self.parts[0].next = word >> 17;
        self.parts[1].next = word >> 1;
        if self.taking.val() {
            self.sample.next = (self.parts[1 - self.first.index()].val() << 19)
                | (self.parts[self.first.index()].val() << 3);
            self.toggle.next = !self.toggle.val();
        }

        if has_ended && self.well_formed.val() && !self.locked.val() {
            self.good_words.next = self.good_words.val() + 1;
        }
        self.slipping.next = has_ended && !self.well_formed.val() && self.has_ones.val();
        if self.slipping.val() {
            // This is cycle 2. The next word is taken one bit earlier.
            self.good_words.next = 0;
            self.odd.next = !self.odd.val();
            self.cycle.next = if self.odd.val() { 4 } else { 3 };
        }
    }
}

/// Carries the aligner's samples from the radio's clock to the core's, as AXI4-Stream.
///
/// It runs on the core's clock, which must have more than 4 cycles for each sample. Latency: 3 clocks
/// from a change of `toggle`.
#[derive(Module)]
pub struct Crossing {
    /// From the aligner, on the radio's clock.
    pub sample: Input,
    /// From the aligner: it changes with each sample.
    pub toggle: Input<bool>,
    /// I in bits 15:0, Q in bits 31:16.
    pub m_axis_tdata: OutputReg,
    /// A sample is offered.
    pub m_axis_tvalid: OutputReg<bool>,
    /// The core takes the sample. One that comes while another waits is lost.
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
