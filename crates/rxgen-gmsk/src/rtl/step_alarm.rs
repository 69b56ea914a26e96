use rxgen_hdl::prelude::*;

use super::formats::{CLEAN_POINT, POINT};
use crate::alarm_limits::*;
use crate::method::Method;

/// A point's size, limited to twice a clean one's.
const SIZE: Format = unsigned(6);
/// The skew is a sum, so its limit is the spread with this many fraction bits.
const LIMIT_FRACTION_BITS: usize = SKEW_BITS + SKEW_LIMIT_BITS;

/// Tells within a few bits that the loops have lost a strong signal, as after a step in frequency.
///
/// Im U is the crosstalk of the two neighbours, and what is left of it shows the phase error: the
/// skew. A skew that is far off raises the alarm if a bit near it is doubtful. Far off is measured
/// against the spread of |Re U|, and under about 6.5 dB there is no alarm. It ends once 64 bits have
/// shown neither sign, or else after 1,024 bits.
///
/// Points come at least 4 clocks apart. Latency: 4 clocks.
#[derive(Module)]
pub struct StepAlarm {
    /// U, once a bit. Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// High while the alarm lasts.
    pub raised: Output<bool>,
    /// Bit n: a point came n + 1 clocks ago.
    stage: Reg,
    /// Bit n: Re U was negative, n points before the last.
    signs: Reg,
    last_upward: Reg,
    /// Im U of the point before the last, less the crosstalk.
    residue: Reg,
    /// The leaky sum of the residues, each with the sign of its point.
    skew: Reg,
    size: Narrow,
    /// A clean point's size less the last one's.
    shortfall: Reg,
    /// The leaky sum of that distance.
    spread: Reg,
    is_quiet: Reg<bool>,
    limit: Reg,
    /// Bits since the last doubtful one, and since the skew was last far off. Each stops at its top bit.
    sure_bits: Reg,
    calm_bits: Reg,
    /// Bits for which the alarm may still last.
    remaining: Reg,
    both_neighbours: Const,
    clean_size: Const,
    doubtful_shortfall: Const,
    skew_bits: Const,
    spread_bits: Const,
    limit_shift: Const,
    least_limit: Const,
    noisy_limit: Const,
    coincident_bit: Const,
    calm_bit: Const,
    longest: Const,
}

impl StepAlarm {
    /// Clocks from a point to `raised`: the residue, the skew, the counts, and `remaining`.
    pub const LATENCY: usize = 4;

    pub fn new(method: Method) -> Self {
        let units = |share: f64| (share * CLEAN_POINT).round() as i64;
        let limit = |spread: f64| units(spread) << LIMIT_FRACTION_BITS;
        Self {
            points: StreamIn::new(POINT),
            raised: Output::default(),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            signs: Reg::new(unsigned(2)),
            last_upward: Reg::new(POINT),
            residue: Reg::data(POINT.widened(1)),
            skew: Reg::new(POINT.widened(1 + SKEW_BITS)),
            size: Narrow::new(0, SIZE),
            shortfall: Reg::data(signed(SIZE.bits() + 1)),
            spread: Reg::new(SIZE.widened(SPREAD_BITS))
                .reset_to(units(NOISY_SPREAD) << SPREAD_BITS),
            is_quiet: Reg::default(),
            limit: Reg::data(Format::up_to(limit(NOISY_SPREAD) as usize)),
            sure_bits: Reg::new(Format::up_to(CALM_BITS)),
            calm_bits: Reg::new(Format::up_to(CALM_BITS)),
            remaining: Reg::new(Format::up_to(LONGEST_BITS - 1)),
            both_neighbours: Const::new(units(2.0 * method.crosstalk())),
            clean_size: Const::new(units(1.0)),
            doubtful_shortfall: Const::new(units(1.0 - DOUBTFUL_SIZE)),
            skew_bits: Const::count(SKEW_BITS),
            spread_bits: Const::count(SPREAD_BITS),
            limit_shift: Const::count(SPREAD_BITS - LIMIT_FRACTION_BITS),
            least_limit: Const::new(limit(LEAST_SPREAD)),
            noisy_limit: Const::new(limit(NOISY_SPREAD)),
            coincident_bit: Const::count(COINCIDENT_BITS.ilog2() as usize),
            calm_bit: Const::count(CALM_BITS.ilog2() as usize),
            longest: Const::count(LONGEST_BITS - 1),
        }
    }
}

impl Logic for StepAlarm {
    #[hdl_gen]
    fn update(&mut self) {
        let (point, stage, signs) = (self.points.data.val(), self.stage.val(), self.signs.val());
        let (skew, spread, shortfall) = (self.skew.val(), self.spread.val(), self.shortfall.val());
        self.stage.next = (stage << 1) | self.points.valid.val().to_bits();

        // The skew and the spread. Inverting the bits negates to within one, with no adder.
        let is_negative = point.re < 0;
        let crosstalk = if is_negative == signs.get_bit(1) {
            0
        } else if is_negative {
            self.both_neighbours.val()
        } else {
            -self.both_neighbours.val()
        };
        self.residue.next = self.last_upward.val() - crosstalk;
        self.size.next = if is_negative { !point.re } else { point.re };
        if self.points.valid.val() {
            self.signs.next = (signs << 1) | is_negative.to_bits();
            self.last_upward.next = point.im;
            self.shortfall.next = self.clean_size.val() - self.size.val();
        }
        if stage.get_bit(0) {
            let error = if signs.get_bit(1) { !self.residue.val() } else { self.residue.val() };
            self.skew.next = skew + error - (skew >> self.skew_bits.val());
            let distance = if shortfall < 0 { -shortfall } else { shortfall };
            self.spread.next = spread + distance - (spread >> self.spread_bits.val());
        }
        let limit = spread >> self.limit_shift.val();
        self.is_quiet.next = limit < self.noisy_limit.val();
        self.limit.next = if limit >= self.noisy_limit.val() {
            self.noisy_limit.val()
        } else if limit < self.least_limit.val() {
            self.least_limit.val()
        } else {
            limit
        };

        // The two signs of trouble, and the alarm.
        let (sure_bits, calm_bits) = (self.sure_bits.val(), self.calm_bits.val());
        let is_sure = sure_bits.get_bit(self.calm_bit.val());
        let is_calm = calm_bits.get_bit(self.calm_bit.val());
        if stage.get_bit(1) {
            let is_far = (if skew < 0 { !skew } else { skew }) > self.limit.val();
            let is_doubtful = shortfall > self.doubtful_shortfall.val();
            self.calm_bits.next = if is_far { 0 } else { calm_bits + (!is_calm).to_bits() };
            self.sure_bits.next = if is_doubtful { 0 } else { sure_bits + (!is_sure).to_bits() };
        }
        let remaining = self.remaining.val();
        self.raised.next = remaining != 0;
        if stage.get_bit(2) {
            if self.is_quiet.val() && ((sure_bits | calm_bits) >> self.coincident_bit.val()) == 0 {
                self.remaining.next = self.longest.val();
            } else if is_calm && is_sure {
                self.remaining.next = 0;
            } else if remaining != 0 {
                self.remaining.next = remaining - 1;
            }
        }
    }
}
