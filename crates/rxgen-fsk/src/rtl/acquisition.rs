use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::chord::Chord;
use super::formats::{COARSE_PHASE, COHERENCE, FINE_PHASE_BITS, FREQUENCY, PHASE};
use super::lag_sum::LagSum;
use crate::method::{BARE_TONE_STRENGTH, Method, Rung};

/// Each sum is scaled as if it had this many phasors.
const SCALED_WINDOW: usize = 32;
/// With the CORDIC's gain, that many phasors of this size nearly fill the coherence.
const AMPLITUDE: f64 = 9.6;
/// A longer window moves in blocks of half a bit, and so fits one block of RAM.
const LONGEST_PLAIN_WINDOW: usize = 256;
/// A scaled sum, and its size.
const SUM: Format = signed(10);
const STRENGTH: Format = unsigned(SUM.bits() + 1);
/// A sum's angle: the whole range is one turn.
const ANGLE: Format = signed(10);
const CORDIC_STEPS: usize = 9;
/// Numbers the rungs, and the quarters of a bit that serve them.
const RUNG: Format = unsigned(2);
/// The bits that a frequency has below those of an angle.
const FINE_BITS: usize = FREQUENCY.bits() - ANGLE.bits();
/// A lag of up to 64 samples, or 64 over it.
const LAG: Format = unsigned(FINE_BITS + 1);
/// Clocks from a rung's angle to its correction: `surprise`, then `correction`.
const CORRECTION_LATENCY: usize = 2;

/// Wide FSK acquisition: a ladder of phase differences, each of which resolves the next longer one.
///
/// The changes of the short lag from bit to bit give the carrier whatever the data, and their
/// strength is the coherence, so a bare tone has none. The longest lag is a preamble's period, where
/// the modulation cancels. If that one is strong and agrees, it has the last word, also on
/// the coherence. Otherwise the coherence loses a quarter.
///
/// Phases come at least 8 clocks apart. There is one estimate for each bit time.
/// Latency from the phase that begins the last rung: 15 clocks.
#[derive(Module)]
pub struct Acquisition {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// At run time: the threshold, on the scale of the coherence. That of a bare tone moves with it.
    pub least: Option<Input>,
    /// The carrier. Signed, in 1/65536 of the sample rate.
    pub offsets: StreamOut,
    /// With an offset: 0 for noise, and up to about 506 for a clean preamble.
    pub coherence: OutputReg,
    /// With an offset: there is a signal, if only a bare tone.
    pub present: OutputReg<bool>,
    /// One for each rung but the chord, the shortest lag first.
    sums: Vec<LagSum>,
    chord: Chord,
    /// Bit n: a phase came n + 1 clocks ago.
    arrival: Reg,
    /// Samples into the bit. Each quarter of it serves one rung.
    position: Reg,
    /// The rung whose sum is in the CORDIC.
    rung: Reg,
    polar: Cordic,
    /// Bit n: the rung's angle came n + 1 clocks ago.
    stage: Reg,
    /// Its lag, in samples.
    lag: Reg,
    /// 64 over the lag, times the share of the surprise that counts.
    reciprocal: Reg,
    /// The angle that the offset so far would give over the lag, in 1/65536 of a turn.
    predicted: Reg,
    /// The measured angle less that, in 1/1024 of a turn.
    surprise: Reg,
    /// The same, modulo half a turn.
    half_turn_surprise: Wire,
    /// The surprise over the lag: what the offset lacks.
    correction: Reg,
    /// The rung is strong enough to be heeded, and then also near enough.
    is_strong: Reg<bool>,
    is_heeded: Reg<bool>,
    /// The strength of the short lag.
    short: Reg,
    /// The rung's strength, alone or in a mean with an earlier one, and the most coherence that the chord allows.
    strength: Reg,
    ceiling: Reg,
    limited: Narrow,
    /// One entry for each rung.
    lags: Table,
    reciprocals: Table,
    is_half_beat: Table<bool>,
    is_period: Table<bool>,
    /// The low bits that each of `sums` loses by its scaling.
    dropped_bits: Table,
    /// The short lag's strength counts too, since noise has long chords where it is narrow.
    is_narrow: Const<bool>,
    threshold: Const,
    bare_tone: Const,
    /// The low bits of a surprise that is near.
    near_bits: Const,
    /// Low bits that are dropped: of a phase, and from a frequency to an angle.
    fine_phase_bits: Const,
    fine_bits: Const,
    last_rung: Const,
    /// The bits of `position` below its quarter.
    quarter_bits: Const,
}

impl Acquisition {
    pub const CLEAN_COHERENCE: f64 = SCALED_WINDOW as f64 * AMPLITUDE * Cordic::GAIN;
    /// Clocks from the phase that begins the last rung to the estimate. The 1 adds the correction.
    pub const LATENCY: usize =
        LagSum::LATENCY + Cordic::latency_for(CORDIC_STEPS) + CORRECTION_LATENCY + 1;

    /// The register behind `least`.
    pub fn knob(method: Method) -> Knob {
        let comment =
            "The strength from which a signal counts as present. No packet opens without one.";
        let reset = (method.threshold() * Self::CLEAN_COHERENCE) as i64;
        Knob::threshold(comment, STRENGTH, reset, (Self::CLEAN_COHERENCE, "clean signals"))
    }

    pub fn adjustable(method: Method) -> Self {
        Self { least: Some(Input::new(STRENGTH)), ..Self::new(method) }
    }

    pub fn new(method: Method) -> Self {
        let (ladder, window) = (method.ladder(), method.acquisition_window());
        let half_bit = method.samples_per_bit() / 2;
        let summed = || ladder.iter().filter(|&&(rung, _)| rung != Rung::Chord);
        // The chord needs the short lag's sums over half a bit.
        let is_in_blocks = |rung: Rung| rung == Rung::Short || window > LONGEST_PLAIN_WINDOW;
        let sum = |&(rung, lag): &(Rung, usize)| {
            let block = if is_in_blocks(rung) { half_bit } else { 1 };
            LagSum::in_blocks(COARSE_PHASE.bits(), AMPLITUDE, lag, window, block)
        };
        let dropped_bits = |&(rung, _): &(Rung, usize)| {
            let in_blocks = window / half_bit * LagSum::SCALED_BLOCK;
            i64::from((if is_in_blocks(rung) { in_blocks } else { window } / SCALED_WINDOW).ilog2())
        };
        let reciprocal = |&(rung, lag): &(Rung, usize)| {
            let share = if rung == Rung::HalfBeat { method.half_beat_share() } else { 1.0 };
            (share * f64::from(1 << FINE_BITS) / lag as f64).round() as i64
        };
        // Yosys drops a multiplier whose register is wider than its product.
        let largest = ladder.iter().map(reciprocal).max().unwrap_or(1);
        let correction = Format::holding(largest * ANGLE.min(), largest * ANGLE.max());
        let is = |kind: Rung| Table::new(ladder.iter().map(|&(rung, _)| rung == kind));
        let strength = |share: f64| Const::new((share * Self::CLEAN_COHERENCE) as i64);
        Self {
            phases: StreamIn::new(PHASE),
            least: None,
            offsets: StreamOut { valid: OutputReg::default(), data: OutputReg::new(FREQUENCY) },
            coherence: OutputReg::new(COHERENCE),
            present: OutputReg::default(),
            sums: summed().map(sum).collect(),
            chord: Chord::new(method, AMPLITUDE * LagSum::SCALED_BLOCK as f64),
            arrival: Reg::new(unsigned(LagSum::LATENCY)),
            position: Reg::new(unsigned(method.sample_bits())),
            rung: Reg::new(RUNG),
            polar: Cordic::new(SUM, ANGLE.bits(), CORDIC_STEPS),
            stage: Reg::new(unsigned(CORRECTION_LATENCY)),
            lag: Reg::data(LAG),
            reciprocal: Reg::data(LAG),
            predicted: Reg::data(unsigned(FREQUENCY.bits())),
            surprise: Reg::data(ANGLE),
            half_turn_surprise: Wire::new(signed(ANGLE.bits() - 1)),
            correction: Reg::data(correction),
            is_strong: Reg::default().without_reset(),
            is_heeded: Reg::default().without_reset(),
            short: Reg::data(STRENGTH),
            strength: Reg::data(STRENGTH),
            ceiling: Reg::data(STRENGTH.widened(1)),
            limited: Narrow::new(0, COHERENCE),
            lags: Table::new(ladder.iter().map(|&(_, lag)| lag as i64)),
            reciprocals: Table::new(ladder.iter().map(reciprocal)),
            is_half_beat: is(Rung::HalfBeat),
            is_period: is(Rung::Period),
            dropped_bits: Table::new(summed().map(dropped_bits)),
            is_narrow: Const::new(method.is_narrow()),
            threshold: strength(method.threshold()),
            bare_tone: strength(BARE_TONE_STRENGTH),
            near_bits: Const::new(ANGLE.bits() as i64 + method.largest_surprise().log2() as i64),
            fine_phase_bits: Const::count(FINE_PHASE_BITS),
            fine_bits: Const::count(FINE_BITS),
            last_rung: Const::count(ladder.len() - 1),
            quarter_bits: Const::count(method.sample_bits() - RUNG.bits()),
        }
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        // The sums. As each quarter of a bit begins, one of them goes to the CORDIC.
        let position = self.position.val();
        let quarter = position >> self.quarter_bits.val();
        self.arrival.next = (self.arrival.val() << 1) | self.phases.valid.val().to_bits();
        let has_sums = self.arrival.val().get_bit(1);
        Stream::join(&mut self.sums[0].terms, &mut self.chord.halves);
        self.polar.values.data.next = self.chord.sum.data.val() >> self.dropped_bits.at(0);
        for n in 0..self.sums.len() {
            self.sums[n].phases.valid.next = self.phases.valid.val();
            self.sums[n].phases.data.next = self.phases.data.val() >> self.fine_phase_bits.val();
            // The chord has the second quarter.
            if quarter == if n == 0 { 0 } else { n as i64 + 1 } {
                self.polar.values.data.next =
                    self.sums[n].sum.data.val() >> self.dropped_bits.at(n as i64);
            }
        }
        let is_starting = has_sums
            && position == (quarter << self.quarter_bits.val())
            && quarter <= self.last_rung.val();
        self.polar.values.valid.next = is_starting;
        if has_sums {
            self.position.next = position + 1;
        }
        if is_starting {
            self.rung.next = quarter;
            if position == 0 {
                self.offsets.data.next = 0;
            }
        }

        // Each rung that is heeded corrects the offset by its surprise.
        let (rung, stage, offset) = (self.rung.val(), self.stage.val(), self.offsets.data.val());
        let (magnitude, coherence) = (self.polar.magnitude.val(), self.coherence.val());
        let (is_short, is_chord, is_period) = (rung == 0, rung == 1, self.is_period.at(rung));
        self.stage.next = (stage << 1) | self.polar.done.val().to_bits();
        self.lag.next = self.lags.at(rung);
        self.reciprocal.next = self.reciprocals.at(rung);
        self.predicted.next = offset * self.lag.val();
        let angle = if is_chord { self.polar.angle.val() >> 1 } else { self.polar.angle.val() };
        let unexpected = angle - (self.predicted.val() >> self.fine_bits.val());
        self.half_turn_surprise.next = unexpected;
        if is_chord || self.is_half_beat.at(rung) {
            self.surprise.next = self.half_turn_surprise.val();
        } else {
            self.surprise.next = unexpected;
        }
        self.is_strong.next = is_short || is_chord || magnitude > (coherence >> 1);
        let coarse_surprise = self.surprise.val() >> self.near_bits.val();
        let is_near = coarse_surprise == 0 || coarse_surprise == -1;
        let is_heeded = self.is_strong.val() && (is_near || !is_period);
        self.is_heeded.next = is_heeded;
        self.correction.next = self.surprise.val() * self.reciprocal.val();
        if stage.get_bit(1) && self.is_heeded.val() {
            self.offsets.data.next = offset + self.correction.val();
        }
        self.offsets.valid.next = stage.get_bit(1) && rung == self.last_rung.val();

        // The coherence. A bare tone raises the other lags, so it is at most twice the chord.
        if is_short && self.polar.done.val() {
            self.short.next = magnitude;
        }
        let partner = if is_chord { self.short.val() } else { coherence };
        let is_alone = is_period || is_chord && !self.is_narrow.val();
        self.strength.next = if is_alone { magnitude } else { (magnitude + partner) >> 1 };
        if is_chord && self.polar.done.val() {
            self.ceiling.next = magnitude << 1;
        }
        let (strength, ceiling) = (self.strength.val(), self.ceiling.val());
        self.limited.next = if strength < ceiling { strength } else { ceiling };
        if stage.get_bit(0) && (is_chord || self.is_half_beat.at(rung)) {
            self.present.next = if let Some(least) = &self.least {
                let margin = self.bare_tone.val() - self.threshold.val();
                strength > least.val() || self.short.val() > least.val() + margin
            } else {
                strength > self.threshold.val() || self.short.val() > self.bare_tone.val()
            };
        }
        if stage.get_bit(0) && is_chord {
            self.coherence.next = self.limited.val();
        } else if stage.get_bit(0) && is_period {
            self.coherence.next =
                if is_heeded { self.limited.val() } else { coherence - (coherence >> 2) };
        }
    }
}
