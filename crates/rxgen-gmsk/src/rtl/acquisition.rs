use num_complex::Complex64;
use rxgen_dsp::{Nco, TangentSearch};
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::channel_filter::ChannelFilter;
use super::line_bank::{DROPPED_BITS, INDEX, LineBank, SQUARE};
use crate::method::{FAR_CANDIDATES, Method, STRONG_MERIT, SURE_MERIT};

/// Against the RMS of a candidate in noise: what the smaller line must exceed, and for bursts what
/// the mean of the two must. Noise passes in about one window of 20.
const THRESHOLDS: [f64; 2] = [2.05, 2.1];
/// Also the inputs of the line banks in a window. An input is one bit or two of the signal.
const CANDIDATES: usize = 1 << INDEX.bits();
/// A frequency in candidates, over the whole range that the banks can tell apart.
const INDEX_STEP: Format = signed(INDEX.bits() + 1);
const SQUARE_SIZE: f64 = SQUARE.max() as f64;
/// The tangent search's angles: the whole range is one turn.
const LINE_ANGLE: Format = signed(10);
/// The all-pass filter's own delay, in samples.
const ALL_PASS_DELAY: f64 = 1.5;

/// Finds a GMSK signal's frequency and bit timing, with no help from its data or its level.
///
/// The squared signal has two lines, one bit rate apart and centred on twice the offset. Each window
/// is searched for the pair whose smaller line is largest, so a bare carrier's single line does not
/// count; a burst, whose lines are less equal, is judged by their mean.
/// The angle between the two gives the timing. A window of 256 bits covers +-6.25 % of the
/// bit rate, and one of 128 bits twice that.
///
/// A window's samples must span at least 16,384 clocks, evenly. Latency from its end: 205 clocks.
#[derive(Module)]
pub struct Acquisition {
    /// From the channel filter: 2 samples a bit. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// High for one clock after a window that holds a signal.
    pub found: OutputReg<bool>,
    /// With `found`, and until the next: the offset, in 1/2^24 of a turn for each input sample.
    pub rate: OutputReg,
    /// Likewise: the advance that puts the matched filter on bit boundaries, in 1/2^24 of a bit.
    pub timing: OutputReg,
    /// High for one clock at the middle of each window.
    pub halfway: OutputReg<bool>,
    /// At run time: the threshold.
    pub least: Option<Input>,
    /// Beside loops: their frequency, on the scale of `rate`. The range may move half way there.
    pub followed: Option<Input>,
    /// Beside loops, with `found`: the estimate is so sure that it may overrule them.
    pub is_strong: Option<OutputReg<bool>>,
    /// The best merit is strong, or at least sure; the best candidate, and its distance from the loops.
    was_strong: Reg<bool>,
    was_sure: Reg<bool>,
    winner: Wire,
    distance: Reg,
    /// The middle of the candidates: in this window, and in the one that is judged.
    centre: Reg,
    judged_centre: Reg,
    /// What the middle candidate has turned by in this window.
    origin: Reg,
    /// exp(2j angle), by a table of both parts side by side.
    squarer: Rom,
    squared: Reg<bool>,
    /// Squares since reset. Each turns the two lines by a quarter turn, in opposite ways.
    tick: Reg,
    /// An input of the banks, which sums one bit or two, is complete.
    taking: Reg<bool>,
    /// That input's place in its window.
    inputs: Reg,
    stepping: Reg<bool>,
    candidate: Reg,
    /// The candidate's phase at this input, in 1/256 of a turn.
    phase: Reg,
    /// Bit n: a candidate of a window's last input was stepped n + 1 clocks ago.
    judging: Reg,
    /// The candidate whose merit is ready. Signed, in quarters of a cycle a window.
    judged: Reg,
    /// For the upper line, and the lower.
    banks: Vec<LineBank>,
    /// The size of the smaller line, or for bursts the mean size.
    merit: Reg,
    /// The lines behind that merit.
    contenders: Vec<Reg<Iq>>,
    best: Reg,
    best_candidate: Reg,
    best_lines: Vec<Reg<Iq>>,
    /// 5/8 of the last window's best. Noise after a short burst must not replace its estimate.
    bar: Reg,
    /// The window's last candidate has been judged.
    closing: Reg<bool>,
    /// The search is for the lower line's angle, and `first_angle` has the upper's.
    measuring_second: Reg<bool>,
    first_angle: Reg,
    angle: TangentSearch,
    bursts: Const<bool>,
    moves_range: Const<bool>,
    /// The squares in an input, less one.
    last_tick: Const,
    threshold: Const,
    strong_threshold: Const,
    sure_threshold: Const,
    far_candidates: Const,
    /// From a candidate to `rate`.
    rate_bits: Const,
    /// The advance when the two lines are in phase, in 1/1024 of a bit.
    aligned: Const,
    /// From that scale to the one of `timing`.
    timing_bits: Const,
    /// Of the candidates, and of a window's inputs.
    last_index: Const,
    square_bits: Const,
    /// The bits of `phase` below its quarter turns.
    quarter_bits: Const,
    bank_latency: Const,
}

impl Acquisition {
    /// Clocks from a window's last sample to its last candidate: the table, `taking`, and the steps.
    const STEPPING_LATENCY: usize = 2 + CANDIDATES;
    /// Clocks from a window's last sample to `found`. The 3 are `merit`, `closing` and `found`.
    pub const LATENCY: usize =
        Self::STEPPING_LATENCY + LineBank::LATENCY + 3 + 2 * TangentSearch::LATENCY;
    /// The fewest clocks in a window: one for each candidate at each input.
    pub const WINDOW_CLOCKS: usize = CANDIDATES * CANDIDATES;

    /// The size of a candidate in noise.
    fn noise_rms(method: Method) -> f64 {
        SQUARE_SIZE * (2.0 * method.window() as f64).sqrt() / f64::from(1 << DROPPED_BITS)
    }

    /// The register behind `least`.
    pub fn knob(method: Method) -> Knob {
        let comment =
            "What the search's spectral lines must exceed for the loops to close on them.";
        let noise_rms = Self::noise_rms(method);
        let reset = (THRESHOLDS[usize::from(method.is_bursty())] * noise_rms).round() as i64;
        Knob::threshold(comment, LineBank::SIZE, reset, (noise_rms, "noise RMS"))
    }

    pub fn new(method: Method) -> Self {
        let (window, samples) = (method.window(), method.samples_per_bit);
        let noise_rms = Self::noise_rms(method);
        let aligned_bits = method.first_filtered_time() + ALL_PASS_DELAY / samples as f64;
        let offset = signed(INDEX.bits());
        Self {
            samples: StreamIn::new(ChannelFilter::FILTERED),
            found: OutputReg::default(),
            rate: OutputReg::data(signed(Nco::BITS)),
            timing: OutputReg::data(unsigned(Nco::BITS)),
            halfway: OutputReg::default(),
            least: None,
            followed: None,
            is_strong: None,
            was_strong: Reg::default(),
            was_sure: Reg::default(),
            winner: Wire::new(INDEX_STEP.widened(1)),
            distance: Reg::data(INDEX_STEP.widened(2)),
            centre: Reg::new(INDEX_STEP),
            judged_centre: Reg::new(INDEX_STEP),
            origin: Reg::data(INDEX.widened(1)),
            squarer: Rom::new((0..1 << (2 * SQUARE.bits())).map(square)),
            squared: Reg::default(),
            tick: Reg::new(unsigned(2)),
            taking: Reg::default(),
            inputs: Reg::new(INDEX).reset_to(INDEX.max()),
            stepping: Reg::default(),
            candidate: Reg::new(INDEX),
            phase: Reg::data(INDEX.widened(1)),
            judging: Reg::new(unsigned(LineBank::LATENCY + 1)),
            judged: Reg::new(offset).reset_to(offset.min()),
            banks: several(2, LineBank::default),
            merit: Reg::data(LineBank::SIZE),
            contenders: several(2, || Reg::data(LineBank::LINE)),
            best: Reg::new(LineBank::SIZE),
            best_candidate: Reg::data(offset),
            best_lines: several(2, || Reg::data(LineBank::LINE)),
            bar: Reg::new(LineBank::SIZE),
            closing: Reg::default(),
            measuring_second: Reg::default(),
            first_angle: Reg::data(LINE_ANGLE),
            angle: TangentSearch::new(LineBank::LINE),
            bursts: Const::new(method.is_bursty()),
            moves_range: Const::new(method.moves_range()),
            last_tick: Const::count(2 * window / CANDIDATES - 1),
            threshold: Const::new(Self::knob(method).reset),
            strong_threshold: Const::new((STRONG_MERIT * noise_rms).round() as i64),
            sure_threshold: Const::new((SURE_MERIT * noise_rms).round() as i64),
            far_candidates: Const::new(FAR_CANDIDATES),
            rate_bits: Const::count(Nco::BITS - (4 * window * samples).ilog2() as usize),
            aligned: Const::new((TangentSearch::STEPS_PER_TURN * aligned_bits).round() as i64),
            timing_bits: Const::count(Nco::BITS - LINE_ANGLE.bits()),
            last_index: Const::new(INDEX.max()),
            square_bits: Const::count(SQUARE.bits()),
            quarter_bits: Const::count(INDEX.bits() - 1),
            bank_latency: Const::count(LineBank::LATENCY),
        }
    }

    /// With the ports by which it finds a signal again while loops are locked.
    pub fn beside_loops(self) -> Self {
        Self {
            followed: Some(Input::new(signed(Nco::BITS))),
            is_strong: Some(OutputReg::default()),
            ..self
        }
    }
}

/// An entry of the squarer. Address and entry each hold I above Q.
fn square(address: i64) -> i64 {
    let bits = SQUARE.bits();
    // A sample loses its low bit on the way in, which lowers it by a quarter on average.
    let part = |field: i64| SQUARE.wrap(field) as f64 + 0.25;
    let angle = Complex64::new(part(address >> bits), part(address)).arg();
    let phasor = Complex64::from_polar(SQUARE_SIZE, 2.0 * angle);
    let field = |part: f64| unsigned(bits).wrap(part.round() as i64);
    field(phasor.re) << bits | field(phasor.im)
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        let (tick, inputs, last_index) =
            (self.tick.val(), self.inputs.val(), self.last_index.val());
        let (square_bits, quarter_bits) = (self.square_bits.val(), self.quarter_bits.val());

        // Squaring, and the banks.
        let sample = self.samples.data.val() >> 1;
        self.squarer.address.next =
            (sample.re << square_bits) | (sample.im & ((1 << square_bits) - 1));
        self.squared.next = self.samples.valid.val();
        self.tick.next = tick + self.squared.val().to_bits();
        let (square, place) = (self.squarer.data.val(), tick & self.last_tick.val());
        self.taking.next = self.squared.val() && place == self.last_tick.val();
        self.banks[0].line_turns.next = tick;
        self.banks[1].line_turns.next = -tick;
        for line in 0..2 {
            let bank = &mut self.banks[line];
            bank.squares.valid.next = self.squared.val();
            bank.squares.data.next = (square >> square_bits) + J * square;
            bank.opening.next = place == 0;
            bank.taking.next = self.taking.val();
            bank.stepping.next = self.stepping.val();
            bank.candidate.next = self.candidate.val();
            bank.candidate_turns.next = self.phase.val() >> quarter_bits;
            bank.first.next = inputs == 0;
            self.contenders[line].next = bank.line.val();
        }

        // Stepping through the candidates after each input.
        if self.stepping.val() {
            self.candidate.next = self.candidate.val() + 1;
            self.phase.next = self.phase.val() + inputs;
            self.stepping.next = self.candidate.val() != last_index;
        }
        self.halfway.next = self.taking.val() && inputs == (last_index >> 1);
        if self.halfway.val() {
            self.judged_centre.next = self.centre.val();
        }
        if self.taking.val() {
            self.inputs.next = inputs + 1;
            // The first candidate goes back a quarter turn for each input. An eighth makes it round.
            let first_phase = (!inputs << quarter_bits) | (1 << (quarter_bits - 1));
            self.phase.next = first_phase;
            self.stepping.next = true;
            if let Some(followed) = &self.followed
                && self.moves_range.val()
            {
                let origin =
                    if inputs == last_index { 0 } else { self.origin.val() + self.centre.val() };
                self.origin.next = origin;
                self.phase.next = first_phase + origin;
                if inputs == last_index {
                    self.centre.next = followed.val() >> (self.rate_bits.val() + 1);
                }
            }
        }

        // Keeping the best candidate, at a window's last input.
        let is_final = self.stepping.val() && inputs == last_index;
        self.judging.next = (self.judging.val() << 1) | is_final.to_bits();
        let (upper, lower) = (self.banks[0].size.val(), self.banks[1].size.val());
        self.merit.next = if self.bursts.val() {
            (upper + lower) >> 1
        } else if lower < upper {
            lower
        } else {
            upper
        };
        let (best, has_merit) =
            (self.best.val(), self.judging.val().get_bit(self.bank_latency.val()));
        self.closing.next = has_merit && self.judged.val() == (last_index >> 1);
        if has_merit {
            self.judged.next = self.judged.val() + 1;
            if self.merit.val() > best {
                self.best.next = self.merit.val();
                self.best_candidate.next = self.judged.val();
                for line in 0..2 {
                    self.best_lines[line].next = self.contenders[line].val();
                }
            }
        }
        let closing = self.closing.val();
        if closing {
            self.was_strong.next = best > self.strong_threshold.val();
            self.was_sure.next = best > self.sure_threshold.val();
            self.best.next = 0;
            self.bar.next = (best >> 1) + (best >> 3);
        }
        let passed = best
            > (if let Some(least) = &self.least { least.val() } else { self.threshold.val() })
            && (!self.bursts.val() || best > self.bar.val());

        self.winner.next = self.best_candidate.val()
            + (if self.moves_range.val() { self.judged_centre.val() } else { 0 });
        if let Some(followed) = &self.followed
            && let Some(is_strong) = &mut self.is_strong
        {
            let (distance, far) = (self.distance.val(), self.far_candidates.val());
            self.distance.next = self.winner.val() - (followed.val() >> self.rate_bits.val());
            is_strong.next = self.was_strong.val()
                || self.was_sure.val() && (distance > far || distance <= -far);
        }

        // The angles of its two lines.
        let (measured, is_second) = (self.angle.angles.valid.val(), self.measuring_second.val());
        self.angle.vectors.valid.next = closing && passed || measured && !is_second;
        self.angle.vectors.data.next =
            if closing { self.best_lines[0].val() } else { self.best_lines[1].val() };
        self.found.next = measured && is_second;
        if measured {
            let angle = self.angle.angles.data.val();
            self.measuring_second.next = !is_second;
            self.first_angle.next = angle;
            if is_second {
                self.rate.next = self.winner.val() << self.rate_bits.val();
                self.timing.next =
                    (self.aligned.val() + angle - self.first_angle.val()) << self.timing_bits.val();
            }
        }
    }
}
