use num_complex::Complex64;
use rxgen_dsp::{Nco, TangentSearch};
use rxgen_hdl::prelude::*;

use super::ChannelFilter;
use super::line_bank::LineBank;
use crate::method::Method;

/// Against the RMS of a candidate in noise: what the smaller line must exceed, and for bursts what
/// the mean of the two must. Noise passes in about one window of 20.
const THRESHOLDS: [f64; 2] = [2.05, 2.1];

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
    /// exp(2j angle), by a table of both parts side by side.
    squarer: Rom,
    squared: Reg<bool>,
    /// Squares since reset, and inputs since the window began.
    tick: Reg,
    taking: Reg<bool>,
    inputs: Reg,
    stepping: Reg<bool>,
    candidate: Reg,
    /// The candidate's phase at this input, in 1/256 of a turn.
    phase: Reg,
    /// Bit n: a candidate of a window's last input was stepped n + 1 clocks ago.
    judging: Reg,
    judged: Reg,
    banks: Vec<LineBank>,
    merit: Reg,
    contenders: Vec<Reg<Iq>>,
    best: Reg,
    best_candidate: Reg,
    best_lines: Vec<Reg<Iq>>,
    /// 5/8 of the last window's best. Noise after a short burst must not replace its estimate.
    bar: Reg,
    passed: Wire<bool>,
    closing: Reg<bool>,
    measuring_second: Reg<bool>,
    first_angle: Reg,
    angle: TangentSearch,
    bursts: Const<bool>,
    last_tick: Const,
    threshold: Const,
    rate_bits: Const,
    /// The advance when the two lines are in phase, in 1/1024 of a bit.
    aligned: Const,
}

impl Acquisition {
    pub const LATENCY: usize = 205;

    pub fn new(method: Method) -> Self {
        let square = |address: i64| {
            // A sample loses its low bit on the way in.
            let part = |bits: i64| signed(4).wrap(bits) as f64 + 0.25;
            let phasor = Complex64::from_polar(
                7.0,
                2.0 * Complex64::new(part(address >> 4), part(address)).arg(),
            );
            (phasor.re.round() as i64 & 15) << 4 | phasor.im.round() as i64 & 15
        };
        let (window, samples) = (method.window(), method.samples_per_bit);
        let noise_rms = 7.0 * (2.0 * window as f64).sqrt() / 8.0;
        // The all-pass filter delays by a sample and a half.
        let aligned =
            (1024.0 * (method.first_filtered_time() + 1.5 / samples as f64)).round() as i64;
        Self {
            samples: StreamIn::new(ChannelFilter::FILTERED),
            found: OutputReg::default(),
            rate: OutputReg::data(signed(Nco::BITS)),
            timing: OutputReg::data(unsigned(Nco::BITS)),
            halfway: OutputReg::default(),
            squarer: Rom::new((0..256).map(square)),
            squared: Reg::default(),
            tick: Reg::new(unsigned(2)),
            taking: Reg::default(),
            inputs: Reg::new(unsigned(7)).reset_to(127),
            stepping: Reg::default(),
            candidate: Reg::new(unsigned(7)),
            phase: Reg::data(unsigned(8)),
            judging: Reg::new(unsigned(LineBank::LATENCY + 1)),
            judged: Reg::new(signed(7)).reset_to(-64),
            banks: several(2, LineBank::new),
            merit: Reg::data(unsigned(10)),
            contenders: several(2, || Reg::data(LineBank::LINE)),
            best: Reg::new(unsigned(10)),
            best_candidate: Reg::data(signed(7)),
            best_lines: several(2, || Reg::data(LineBank::LINE)),
            bar: Reg::new(unsigned(10)),
            passed: Wire::default(),
            closing: Reg::default(),
            measuring_second: Reg::default(),
            first_angle: Reg::data(signed(10)),
            angle: TangentSearch::new(LineBank::LINE),
            bursts: Const::new(method.is_bursty()),
            last_tick: Const::count(window / 64 - 1),
            threshold: Const::new(
                (THRESHOLDS[usize::from(method.is_bursty())] * noise_rms).round() as i64,
            ),
            rate_bits: Const::count(Nco::BITS - (4 * window * samples).ilog2() as usize),
            aligned: Const::new(aligned),
        }
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        self.squarer.address.next =
            ((self.samples.data.iq().re >> 1) << 4) | ((self.samples.data.iq().im >> 1) & 15);
        self.squared.next = self.samples.valid.val();
        self.tick.next = self.tick.val() + self.squared.val().to_bits();
        self.taking.next =
            self.squared.val() && (self.tick.val() & self.last_tick.val()) == self.last_tick.val();
        self.banks[0].line_turns.next = self.tick.val();
        self.banks[1].line_turns.next = -self.tick.val();
        for line in 0..2 {
            self.banks[line].squares.valid.next = self.squared.val();
            self.banks[line].squares.data.next =
                (self.squarer.data.val() >> 4) + J * self.squarer.data.val();
            self.banks[line].opening.next = (self.tick.val() & self.last_tick.val()) == 0;
            self.banks[line].taking.next = self.taking.val();
            self.banks[line].stepping.next = self.stepping.val();
            self.banks[line].candidate.next = self.candidate.val();
            self.banks[line].candidate_turns.next = self.phase.val() >> 6;
            self.banks[line].first.next = self.inputs.val() == 0;
            self.contenders[line].next = self.banks[line].line.val();
        }

        if self.stepping.val() {
            self.candidate.next = self.candidate.val() + 1;
            self.phase.next = self.phase.val() + self.inputs.val();
            self.stepping.next = self.candidate.val() != 127;
        }
        self.halfway.next = self.taking.val() && self.inputs.val() == 63;
        if self.taking.val() {
            self.inputs.next = self.inputs.val() + 1;
            // The first candidate is -64 / 256 of a turn for each input; 32 rounds to quarter turns.
            self.phase.next = (!self.inputs.val() << 6) | 32;
            self.stepping.next = true;
        }

        self.judging.next =
            (self.judging.val() << 1) | (self.stepping.val() && self.inputs.val() == 127).to_bits();
        self.merit.next = self.banks[0].size.val();
        if self.bursts.val() {
            self.merit.next = (self.banks[0].size.val() + self.banks[1].size.val()) >> 1;
        } else if self.banks[1].size.val() < self.banks[0].size.val() {
            self.merit.next = self.banks[1].size.val();
        }
        self.closing.next = self.judging.val().get_bit(4) && self.judged.val() == 63;
        if self.judging.val().get_bit(4) {
            self.judged.next = self.judged.val() + 1;
            if self.merit.val() > self.best.val() {
                self.best.next = self.merit.val();
                self.best_candidate.next = self.judged.val();
                for line in 0..2 {
                    self.best_lines[line].next = self.contenders[line].val();
                }
            }
        }
        if self.closing.val() {
            self.best.next = 0;
            self.bar.next = (self.best.val() >> 1) + (self.best.val() >> 3);
        }
        self.passed.next = self.best.val() > self.threshold.val()
            && (!self.bursts.val() || self.best.val() > self.bar.val());

        self.angle.vectors.valid.next = self.closing.val() && self.passed.val()
            || self.angle.angles.valid.val() && !self.measuring_second.val();
        self.angle.vectors.data.next = self.best_lines[1].val();
        if self.closing.val() {
            self.angle.vectors.data.next = self.best_lines[0].val();
        }
        self.found.next = self.angle.angles.valid.val() && self.measuring_second.val();
        if self.angle.angles.valid.val() {
            self.measuring_second.next = !self.measuring_second.val();
            self.first_angle.next = self.angle.angles.data.val();
            if self.measuring_second.val() {
                self.rate.next = self.best_candidate.val() << self.rate_bits.val();
                self.timing.next = (self.aligned.val() + self.angle.angles.data.val()
                    - self.first_angle.val())
                    << 14;
            }
        }
    }
}
