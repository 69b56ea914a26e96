use rxgen_hdl::prelude::*;

use super::beats::mac_shape;
use super::formats::TAP;
use crate::method::Method;
use crate::standard::{CHIPS, chip};

/// Partial correlations of a delay line's 32 taps with the chips of the preamble symbol.
///
/// There are 8, 16 or 32, each over a run of chips. Taps come in beats as the delay line gives
/// them, newest first, and the correlations leave in the same order. A chip is +-1 or +-j, so there
/// is no multiplier. Taps past the 32nd count as zero. The sums are exact. Latency: 2 clocks.
#[derive(Module)]
pub struct PartialCorrelators {
    /// High during each beat.
    pub taps_valid: Input<bool>,
    /// Counts from 0.
    pub taps_beat: Input,
    /// The delay line's taps of this beat, newest first. Signed, 4 bits.
    pub taps: Vec<Input<Iq>>,
    /// High during each beat.
    pub valid: OutputReg<bool>,
    /// Counts from 0.
    pub beat: OutputReg,
    /// The correlations of this beat, newest first.
    pub partials: Vec<OutputReg<Iq>>,
    /// Each tap times its conjugate chip.
    terms: Vec<Reg<Iq>>,
    terms_valid: Reg<bool>,
    terms_beat: Reg,
    /// For each term: its sum with the earlier terms of its correlation.
    running_sums: Vec<Wire<Iq>>,
    /// For each tap of a beat: 1 if its chips are even, -j if they are odd.
    axis: Vec<Const<Iq>>,
    /// For each tap of a beat, bit n: whether its chip on beat n is a one, and whether it has one.
    ones: Vec<Const>,
    used: Vec<Const>,
    /// Chips in each correlation.
    run: Const,
}

impl PartialCorrelators {
    /// In clocks: one for the terms, and one for their sums.
    pub const LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        let (shape, run) = (mac_shape(method), method.chips_per_correlator());
        let (taps, beat) = (shape.lanes * run, Format::up_to(shape.beats - 1));
        let masks = |bit: fn(usize) -> bool| -> Vec<Const> {
            let mask = |lane: usize| {
                let chip_on = |beat: usize| (CHIPS - 1).checked_sub(beat * taps + lane);
                let set = (0..shape.beats).filter(|&beat| chip_on(beat).is_some_and(bit));
                Const::hex(set.map(|beat| 1 << beat).sum())
            };
            (0..taps).map(mask).collect()
        };
        // The newest tap is the last chip, which is odd.
        let axis = |lane: usize| Const::new(if lane % 2 == 1 { Iq::new(1, 0) } else { -J });
        Self {
            taps_valid: Input::default(),
            taps_beat: Input::new(beat),
            taps: several(taps, || Input::new(TAP)),
            valid: OutputReg::default(),
            beat: OutputReg::data(beat),
            partials: several(shape.lanes, || OutputReg::data(shape.input)),
            terms: several(taps, || Reg::data(TAP.widened(1))),
            terms_valid: Reg::default(),
            terms_beat: Reg::data(beat),
            running_sums: several(taps, || Wire::new(shape.input)),
            axis: (0..taps).map(axis).collect(),
            ones: masks(|index| chip(0, index)),
            used: masks(|_| true),
            run: Const::count(run),
        }
    }
}

impl Logic for PartialCorrelators {
    #[hdl_gen]
    fn update(&mut self) {
        let beat = self.taps_beat.val();
        for lane in 0..self.taps.len() {
            let turned = self.taps[lane].val() * self.axis[lane].val();
            self.terms[lane].next = if !self.used[lane].val().get_bit(beat) {
                ZERO
            } else if self.ones[lane].val().get_bit(beat) {
                turned
            } else {
                -turned
            };
        }
        self.terms_valid.next = self.taps_valid.val();
        self.terms_beat.next = beat;

        for k in 0..self.partials.len() {
            let first = k * self.run.index();
            self.running_sums[first].next = self.terms[first].val();
            for n in 1..self.run.index() {
                self.running_sums[first + n].next =
                    self.running_sums[first + n - 1].val() + self.terms[first + n].val();
            }
            self.partials[k].next = self.running_sums[first + self.run.index() - 1].val();
        }
        self.valid.next = self.terms_valid.val();
        self.beat.next = self.terms_beat.val();
    }
}
