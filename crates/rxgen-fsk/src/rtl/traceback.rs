use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;

use super::formats::{SOFT, USUAL_AMPLITUDE};
use super::survivors::Survivors;
use crate::trellis::{DEPTH, ENDED_GROWTH, FAINT_GROWTH, SAMPLES_PER_BIT};

/// A clean bit's growth. The references' rounded gain adds about a twentieth.
pub const USUAL_GROWTH: f64 = 1.05 * Cordic::GAIN * USUAL_AMPLITUDE * SAMPLES_PER_BIT as f64;
/// The low bits that a growth and a margin lose, and what is left of each.
const GROWTH_SHIFT: usize = 4;
const GROWTH: Format = unsigned(4);
const MARGIN_SHIFT: usize = 6;
const MARGIN: Format = unsigned(3);

/// The past of one survivor.
#[derive(Bundle)]
struct Past {
    /// Bit n: its bit n + 1 before the newest, which is the survivor's own tone.
    bits: Reg,
    /// For each of those: the least lead over a rival that had the other bit there.
    margins: Vec<Reg>,
}

/// Keeps the survivors' bits, and decides each once 3 more have been seen.
///
/// If those 3 are only noise, the bit is the one that led at its own time. Renewals come at least 2
/// clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct Traceback {
    /// High for one clock: [`Survivors`] has finished a bit, and the next four are valid.
    pub renewed: Input<bool>,
    /// For the path into each tone: the bit before.
    pub choices: Vec<Input<bool>>,
    /// By how much that path's metric led the other choice's.
    pub margins: Vec<Input>,
    /// How much that path's metric exceeds the best one of the bit before.
    pub growths: Vec<Input>,
    /// The better path ends in the upper tone.
    pub best: Input<bool>,
    /// Noise alone has much growth.
    pub noisy: Input<bool>,
    /// Positive for the upper tone. The size is about the margin over 16, from 2 to 30.
    pub decisions: StreamOut,
    /// With a decision: its bit had little growth.
    pub faint: OutputReg<bool>,
    pasts: Vec<Past>,
    coarse_margins: Vec<Narrow>,
    coarse_growth: Narrow,
    /// Bit n: the tone that led n bits ago.
    leaders: Reg,
    /// The growth of that leader, the newest first.
    recent: Vec<Reg>,
    is_due: Reg<bool>,
    oldest: Const,
    ended_growth: Const,
    /// In noise, and otherwise.
    faint_growths: Table,
}

impl Traceback {
    /// Clocks from `renewed` to the decision.
    pub const LATENCY: usize = 2;
}

impl Default for Traceback {
    fn default() -> Self {
        let coarse =
            |share: f64| (share * USUAL_GROWTH / f64::from(1 << GROWTH_SHIFT)).ceil() as i64;
        let past = || Past {
            bits: Reg::new(unsigned(DEPTH)),
            margins: several(DEPTH, || Reg::new(MARGIN)),
        };
        Self {
            renewed: Input::default(),
            choices: several(2, Input::default),
            margins: several(2, || Input::new(unsigned(Survivors::METRIC.bits() - 1))),
            growths: several(2, || Input::new(Survivors::METRIC)),
            best: Input::default(),
            noisy: Input::default(),
            decisions: StreamOut::new(SOFT),
            faint: OutputReg::default(),
            pasts: several(2, past),
            coarse_margins: several(2, || Narrow::new(MARGIN_SHIFT, MARGIN)),
            coarse_growth: Narrow::new(GROWTH_SHIFT, GROWTH),
            leaders: Reg::new(unsigned(DEPTH + 1)),
            recent: several(DEPTH + 1, || Reg::new(GROWTH)),
            is_due: Reg::default(),
            oldest: Const::count(DEPTH - 1),
            ended_growth: Const::new(coarse(ENDED_GROWTH)),
            faint_growths: Table::new(FAINT_GROWTH.map(coarse)),
        }
    }
}

impl Logic for Traceback {
    #[hdl_gen]
    fn update(&mut self) {
        // Each survivor takes over the past of its choice.
        let differences = self.pasts[0].bits.val() ^ self.pasts[1].bits.val();
        for n in 0..2 {
            let choice = self.choices[n].val();
            self.coarse_margins[n].next = self.margins[n].val();
            let margin = self.coarse_margins[n].val();
            if self.renewed.val() {
                let bits = if choice { self.pasts[1].bits.val() } else { self.pasts[0].bits.val() };
                self.pasts[n].bits.next = (bits << 1) | choice.to_bits();
                self.pasts[n].margins[0].next = margin;
                for age in 1..=self.oldest.index() {
                    let old = if choice {
                        self.pasts[1].margins[age - 1].val()
                    } else {
                        self.pasts[0].margins[age - 1].val()
                    };
                    let is_closer = differences.get_bit(age as i64 - 1) && margin < old;
                    self.pasts[n].margins[age].next = if is_closer { margin } else { old };
                }
            }
        }
        let best = self.best.val();
        self.coarse_growth.next = if best { self.growths[1].val() } else { self.growths[0].val() };
        self.is_due.next = self.renewed.val();
        if self.renewed.val() {
            self.leaders.next = (self.leaders.val() << 1) | best.to_bits();
            self.recent[0].next = self.coarse_growth.val();
            for age in 1..self.recent.len() {
                self.recent[age].next = self.recent[age - 1].val();
            }
        }

        // The decision.
        let (leaders, oldest) = (self.leaders.val(), self.oldest.val());
        let later = self.recent[0].val() + self.recent[1].val() + self.recent[2].val();
        let bits =
            if leaders.get_bit(0) { self.pasts[1].bits.val() } else { self.pasts[0].bits.val() };
        let margin = if leaders.get_bit(0) {
            self.pasts[1].margins[self.oldest.index()].val()
        } else {
            self.pasts[0].margins[self.oldest.index()].val()
        };
        let has_ended = later < self.ended_growth.val();
        let is_upper = if has_ended { leaders.get_bit(oldest + 1) } else { bits.get_bit(oldest) };
        self.decisions.valid.next = self.is_due.val();
        self.decisions.data.next = if is_upper { (margin << 2) | 2 } else { (!margin << 2) | 2 };
        self.faint.next = self.recent[self.oldest.index() + 1].val()
            < self.faint_growths.at((!self.noisy.val()).to_bits());
    }
}
