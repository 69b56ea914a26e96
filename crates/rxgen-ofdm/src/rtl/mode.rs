use rxgen_hdl::prelude::*;

use super::formats::{MODULATION, PHASE};
use crate::protocol::{Modulation, References, Side};

/// Takes a block's s_axis_tuser apart, and holds what it asks for while the block is searched.
///
/// Latency: 1 clock, and none to `reference_phases`.
#[derive(Module)]
pub struct Mode {
    /// A block's s_axis_tuser, as its search begins.
    pub sides: StreamIn,
    /// The phase between the references, in 1/65536 of a turn.
    pub reference_phases: StreamThrough,
    /// 1 QPSK, 2 16QAM, 3 64QAM.
    pub modulation: OutputReg,
    /// That modulation is QPSK.
    pub is_qpsk: Output<bool>,
    /// The next block adds to this one's scores.
    pub pooled: OutputReg<bool>,
    /// No earlier block is pooled with this one.
    pub fresh: OutputReg<bool>,
    /// Each symbol is two terms.
    pub paired: OutputReg<bool>,
    /// The second of them does not turn.
    pub still: Option<OutputReg<bool>>,
    /// The references extend the range.
    pub extending: OutputReg<bool>,
    /// The references give the only candidates.
    pub from_references: OutputReg<bool>,
    /// The packet starts with every score.
    pub verbose: OutputReg<bool>,
    usual_modulation: Const,
    qpsk: Const,
    extend: Const,
    pooled_bit: Const,
    paired_bit: Const,
    still_bit: Option<Const>,
    references_bit: Const,
    verbose_bit: Const,
    phase_bit: Const,
}

impl Mode {
    /// Clocks from a side word to what it asks for.
    pub const LATENCY: usize = 1;

    /// `usual` is for a side word that names no modulation.
    pub fn new(usual: Modulation) -> Self {
        Self {
            sides: StreamIn::new(unsigned(Side::BITS)),
            reference_phases: StreamThrough::new(PHASE),
            modulation: OutputReg::data(MODULATION),
            is_qpsk: Output::default(),
            pooled: OutputReg::default(),
            fresh: OutputReg::default(),
            paired: OutputReg::default(),
            still: None,
            extending: OutputReg::default(),
            from_references: OutputReg::default(),
            verbose: OutputReg::default(),
            usual_modulation: Const::new(usual as i64),
            qpsk: Const::new(Modulation::Qpsk as i64),
            extend: Const::new(References::Extend as i64),
            pooled_bit: Const::count(Side::POOLED_BIT),
            paired_bit: Const::count(Side::PAIRED_BIT),
            still_bit: None,
            references_bit: Const::count(Side::REFERENCES_BIT),
            verbose_bit: Const::count(Side::VERBOSE_BIT),
            phase_bit: Const::count(Side::PHASE_BIT),
        }
    }

    /// Adds the output `still`, or leaves it out.
    pub fn with_still(self, has_still: bool) -> Self {
        let still_bit = has_still.then(|| Const::count(Side::STILL_BIT));
        Self { still: has_still.then(OutputReg::default), still_bit, ..self }
    }
}

impl Logic for Mode {
    #[hdl_gen]
    fn update(&mut self) {
        let side = &self.sides.data;
        self.reference_phases.valid.next = self.sides.valid.val();
        self.reference_phases.data.next = side.val() >> self.phase_bit.val();
        if self.sides.valid.val() {
            let chosen = side.val() & 0b11;
            let references = (side.val() >> self.references_bit.val()) & 0b11;
            self.modulation.next = if chosen == 0 { self.usual_modulation.val() } else { chosen };
            self.pooled.next = side.val().get_bit(self.pooled_bit.val());
            self.fresh.next = !self.pooled.val();
            self.paired.next = side.val().get_bit(self.paired_bit.val());
            if let Some(still) = &mut self.still
                && let Some(bit) = &self.still_bit
            {
                still.next = side.val().get_bit(bit.val());
            }
            self.extending.next = references == self.extend.val();
            // The undefined code 3 counts as 2.
            self.from_references.next = references.get_bit(1);
            self.verbose.next = side.val().get_bit(self.verbose_bit.val());
        }
        self.is_qpsk.next = self.modulation.val() == self.qpsk.val();
    }
}
