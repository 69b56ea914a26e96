use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;

use super::formats::LEVEL;
use crate::method::{
    FADE_BITS, FADE_DB, LEVEL_SHIFT, RISE_BITS, SAMPLES_PER_BIT, SEARCH_STRIDE, TAKEOVER_DB,
};

/// Measures the level, and compares it with what it was at an access address.
///
/// A level that has been louder or far lower for 128 bits takes the place of that one.
///
/// Sizes may come on every clock. Latency: 2 clocks to the level, and 2 more to the comparisons.
#[derive(Module)]
pub struct LevelWatch {
    /// The magnitudes of the filtered samples.
    pub sizes: StreamIn,
    /// High for one clock: the level is that of a new packet.
    pub hold: Input<bool>,
    /// In eighths of an octave.
    pub held: OutputReg,
    /// The level is so far above `held` that it may be another packet's.
    pub is_louder: OutputReg<bool>,
    /// The level has been far lower for 64 bits.
    pub has_faded: Output<bool>,
    logarithm: Logarithm,
    /// The mean logarithm, with 4 fraction bits.
    level: Reg,
    rise: Reg,
    is_fainter: Reg<bool>,
    /// Sizes since the level rose or fell.
    changed_for: Reg,
    shift: Const,
    louder: Const,
    fainter: Const,
    /// The bits of `changed_for` that stand for 64 and 128 bits of signal.
    fade_bit: Const,
    rise_bit: Const,
}

impl LevelWatch {
    pub fn new(size_bits: usize) -> Self {
        let eighths = |db: f64| Const::new((db / Logarithm::DB_PER_EIGHTH).round() as i64);
        let place = |bits: usize| (bits * SAMPLES_PER_BIT / SEARCH_STRIDE).ilog2() as usize;
        Self {
            sizes: StreamIn::new(unsigned(size_bits)),
            hold: Input::default(),
            held: OutputReg::new(LEVEL),
            is_louder: OutputReg::default(),
            has_faded: Output::default(),
            logarithm: Logarithm::new(size_bits),
            level: Reg::new(LEVEL.widened(LEVEL_SHIFT)),
            rise: Reg::new(signed(LEVEL.bits() + 1)),
            is_fainter: Reg::default(),
            changed_for: Reg::new(unsigned(place(RISE_BITS) + 1)),
            shift: Const::count(LEVEL_SHIFT),
            louder: eighths(TAKEOVER_DB),
            fainter: eighths(-FADE_DB),
            fade_bit: Const::count(place(FADE_BITS)),
            rise_bit: Const::count(place(RISE_BITS)),
        }
    }
}

impl Logic for LevelWatch {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.sizes, &mut self.logarithm.values);
        let level = self.level.val() >> self.shift.val();
        if self.logarithm.eighths.valid.val() {
            self.level.next = self.level.val() + self.logarithm.eighths.data.val() - level;
        }
        let (rise, changed_for) = (self.rise.val(), self.changed_for.val());
        self.rise.next = level - self.held.val();
        self.is_louder.next = rise >= self.louder.val();
        self.is_fainter.next = rise < self.fainter.val();
        self.has_faded.next = self.is_fainter.val() && changed_for.get_bit(self.fade_bit.val());
        let is_renewed = self.hold.val() || changed_for.get_bit(self.rise_bit.val());
        if is_renewed {
            self.held.next = level;
        }
        if is_renewed || !self.is_louder.val() && !self.is_fainter.val() {
            self.changed_for.next = 0;
        } else if self.sizes.valid.val() {
            self.changed_for.next = changed_for + 1;
        }
    }
}
