//! The top module of `burst-tx`.
//!
//! ```text
//! s_axis - encoder - memory of coded bits -+- last 9 symbols - pulse filter - m_axis
//!                           pilots' signs -+
//! ```

use std::f64::consts::SQRT_2;

use rxgen_hdl::prelude::*;
use rxgen_receiver::{Transmitter, TransmitterPorts, deref_to_ports};

use super::bit_coder::INPUT_PLACE;
use super::encoder::{Encoder, PAIR};
use super::formats::{CODED_PLACE, SAMPLE};
use crate::format::{
    INTERLEAVER_SIDE, PILOT_LENGTH, PILOT_SIGNS, PILOT_SPACING, PILOT_SYMBOLS, SAMPLES_PER_SYMBOL,
    SYMBOLS, pulse,
};

/// The symbols that the pulse filter spans.
const SPAN: usize = 9;
const TAPS: usize = SAMPLES_PER_SYMBOL * SPAN;
/// Of I and of Q, for a pulse of unit energy: half of full scale, which no sum of pulses reaches.
const AMPLITUDE: f64 = -SAMPLE.min() as f64 / 2.0;
/// Empty symbols follow the burst's, until the last of those has reached the end of the filter.
const FETCHED_SYMBOLS: usize = SYMBOLS + SPAN - 1;
/// The most that a sample takes. Fetching two bits and filtering each take a clock more than they
/// make reads, and offering takes one.
const SAMPLE_CLOCKS: usize = (2 + 1) + (SPAN + 1) + 1;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Step {
    Encoding,
    /// Three clocks to read a symbol's two bits.
    Fetching,
    Filtering,
    Offering,
}

/// Transmitter for short QPSK bursts with scattered pilots.
///
/// Each 13 bytes become 624 samples, four a symbol, at -3 dBFS RMS. The first symbol peaks at sample
/// 18. An early tlast fills the payload with zeros; without tlast, 13 bytes still make a burst.
/// Latency: 47 clocks from the 13th byte to the first sample.
#[derive(Module)]
pub struct BurstTransmitter {
    #[flatten]
    ports: TransmitterPorts,
    step: Reg<Step>,
    encoder: Encoder,
    /// The coded pair of each input bit.
    coded: Ram,
    /// Clocks spent in this step.
    tick: Reg,
    /// The sample within the symbol.
    quarter: Reg,
    /// The next symbol to fetch.
    symbol: Reg,
    /// That symbol's distance from the start of a pilot, and the pilot symbols and data bits before it.
    column: Reg,
    pilot_symbol: Reg,
    sent: Reg,
    /// The coded bit that is being read is the second of its pair.
    was_second: Reg<bool>,
    /// Bit n, for the symbol n before the newest: it exists, and its I or Q is negative.
    present: Reg,
    negative: Vec<Reg>,
    taps: Rom,
    /// Which of those symbols the tap is for.
    age: Wire,
    /// The tap, with the sign of that symbol's I, and of its Q.
    terms: Vec<Wire>,
    sum: Reg<Iq>,
    /// Bit n: pilot symbol n is negative.
    signs: Const,
    pilot_length: Const,
    last_column: Const,
    symbols: Const,
    fetched_symbols: Const,
    span: Const,
    /// The bits of the interleaver's row, and of its column.
    side_bits: Const,
    quarter_bits: Const,
    last_quarter: Const,
}

impl BurstTransmitter {
    /// Clocks from taking the payload's last byte to the offer of the first sample.
    pub const LATENCY: usize = Encoder::LATENCY + 1 + SAMPLE_CLOCKS;
}

impl Default for BurstTransmitter {
    fn default() -> Self {
        let tap = |n: usize| pulse((n as f64 - (TAPS / 2) as f64) / SAMPLES_PER_SYMBOL as f64);
        let quarter = Format::up_to(SAMPLES_PER_SYMBOL - 1);
        Self {
            ports: TransmitterPorts::default(),
            step: Reg::default(),
            encoder: Encoder::default(),
            coded: Ram::new(INPUT_PLACE.bits(), PAIR),
            tick: Reg::new(Format::up_to(SPAN + 1)),
            quarter: Reg::new(quarter),
            symbol: Reg::data(Format::up_to(FETCHED_SYMBOLS)),
            column: Reg::data(Format::up_to(PILOT_SPACING - 1)),
            pilot_symbol: Reg::data(Format::up_to(PILOT_SYMBOLS)),
            sent: Reg::data(CODED_PLACE),
            was_second: Reg::default(),
            present: Reg::new(unsigned(SPAN)),
            negative: several(2, || Reg::data(unsigned(SPAN))),
            taps: Rom::new((0..TAPS).map(|n| (AMPLITUDE * tap(n)).round() as i64)),
            age: Wire::new(Format::up_to(SPAN)),
            terms: several(2, || Wire::new(SAMPLE)),
            sum: Reg::data(SAMPLE),
            signs: Const::hex(PILOT_SIGNS),
            pilot_length: Const::count(PILOT_LENGTH),
            last_column: Const::count(PILOT_SPACING - 1),
            symbols: Const::count(SYMBOLS),
            fetched_symbols: Const::count(FETCHED_SYMBOLS),
            span: Const::count(SPAN),
            side_bits: Const::count(INTERLEAVER_SIDE.ilog2() as usize),
            quarter_bits: Const::count(quarter.bits()),
            last_quarter: Const::count(SAMPLES_PER_SYMBOL - 1),
        }
    }
}

deref_to_ports!(BurstTransmitter, TransmitterPorts);

impl Transmitter for BurstTransmitter {
    fn clocks_per_sample(&self) -> usize {
        SAMPLE_CLOCKS.next_power_of_two()
    }

    fn lead_samples(&self) -> usize {
        TAPS / 2
    }

    fn level(&self) -> f64 {
        SQRT_2 * AMPLITUDE
    }
}

impl Logic for BurstTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, encoder) = (&mut self.ports, &mut self.encoder);
        let (tick, sent, column) = (self.tick.val(), self.sent.val(), self.column.val());

        // The encoder fills the memory.
        encoder.enable.next = self.step.val() == Step::Encoding;
        encoder.tdata.next = ports.s_axis_tdata.val();
        encoder.tvalid.next = ports.s_axis_tvalid.val();
        encoder.tlast.next = ports.s_axis_tlast.val();
        ports.s_axis_tready.next = encoder.tready.val();
        self.coded.write_enable.next = encoder.pairs.valid.val();
        self.coded.write_address.next = encoder.place.val();
        self.coded.write_data.next = encoder.pairs.data.val();

        // The next sign is a pilot's, or the coded bit with the sent bit's row and column exchanged.
        let coded_place = (sent << self.side_bits.val()) | (sent >> self.side_bits.val());
        self.coded.read_enable.next = self.step.val() == Step::Fetching;
        self.coded.read_address.next = coded_place >> 1;
        self.was_second.next = coded_place.get_bit(0);
        let in_pilot = column < self.pilot_length.val();
        let is_negative = if in_pilot {
            self.signs.val().get_bit(self.pilot_symbol.val())
        } else {
            self.coded.read_data.val().get_bit(self.was_second.val().to_bits())
        };

        // The filter takes one symbol a clock.
        let tap = self.taps.data.val();
        self.taps.address.next = (tick << self.quarter_bits.val()) | self.quarter.val();
        self.age.next = tick - 1;
        for n in 0..2 {
            self.terms[n].next =
                if self.negative[n].val().get_bit(self.age.val()) { -tap } else { tap };
        }

        if ports.m_axis_tready.val() {
            ports.m_axis_tvalid.next = false;
        }
        self.tick.next = 0;
        match self.step.val() {
            Step::Encoding => {
                self.symbol.next = 0;
                self.column.next = 0;
                self.pilot_symbol.next = 0;
                self.sent.next = 0;
                self.present.next = 0;
                if encoder.last.val() {
                    self.step.next = Step::Fetching;
                }
            }
            Step::Fetching => {
                // Ticks 0 and 1 address the bits of I and Q, which come one tick later.
                if tick != 2 {
                    self.tick.next = tick + 1;
                    self.sent.next = sent + (!in_pilot).to_bits();
                }
                if tick == 1 {
                    self.negative[0].next = (self.negative[0].val() << 1) | is_negative.to_bits();
                } else if tick == 2 {
                    let exists = self.symbol.val() < self.symbols.val();
                    self.negative[1].next = (self.negative[1].val() << 1) | is_negative.to_bits();
                    self.present.next = (self.present.val() << 1) | exists.to_bits();
                    self.symbol.next = self.symbol.val() + 1;
                    self.pilot_symbol.next = self.pilot_symbol.val() + in_pilot.to_bits();
                    self.column.next =
                        if column == self.last_column.val() { 0 } else { column + 1 };
                    self.step.next = Step::Filtering;
                }
            }
            Step::Filtering => {
                self.tick.next = tick + 1;
                if tick == 0 {
                    self.sum.next = ZERO;
                } else if self.present.val().get_bit(self.age.val()) {
                    self.sum.next =
                        self.sum.val() + (self.terms[0].val() + J * self.terms[1].val());
                }
                if tick == self.span.val() {
                    self.step.next = Step::Offering;
                }
            }
            Step::Offering => {
                if !ports.m_axis_tvalid.val() || ports.m_axis_tready.val() {
                    let sample = self.sum.val();
                    ports.m_axis_tdata.next = (sample.im << 16) | (sample.re & 0xFFFF);
                    ports.m_axis_tvalid.next = true;
                    ports.m_axis_tlast.next = false;
                    self.quarter.next = self.quarter.val() + 1;
                    if self.quarter.val() != self.last_quarter.val() {
                        self.step.next = Step::Filtering;
                    } else if self.symbol.val() != self.fetched_symbols.val() {
                        self.step.next = Step::Fetching;
                    } else {
                        ports.m_axis_tlast.next = true;
                        self.step.next = Step::Encoding;
                    }
                }
            }
        }
    }
}
