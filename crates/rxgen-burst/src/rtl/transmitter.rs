//! The top module of `burst-tx`.
//!
//! ```text
//! s_axis - encoder - memory of coded bits -+- last 9 symbols - pulse filter - m_axis
//!                           pilots' signs -+
//! ```

use std::f64::consts::SQRT_2;

use rxgen_hdl::prelude::*;
use rxgen_receiver::{Transmitter, TransmitterPorts, deref_to_ports};

use super::encoder::{Encoder, PAIR};
use super::formats::{SAMPLE, input_place};
use super::interleaver::Interleaver;
use super::layout::Layout;
use crate::format::{SAMPLES_PER_SYMBOL, Shape, pulse};

/// The symbols that the pulse filter spans.
const SPAN: usize = 9;
const TAPS: usize = SAMPLES_PER_SYMBOL * SPAN;
/// Of I and of Q, for a pulse of unit energy: half of full scale, which no sum of pulses reaches.
const AMPLITUDE: f64 = -SAMPLE.min() as f64 / 2.0;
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
/// Each payload becomes a burst of four samples a symbol and 32 more, at -3 dBFS RMS. The first symbol
/// peaks at sample 18. An early tlast fills the payload with zeros; without tlast, a whole payload still
/// makes a burst.
///
/// Latency: 45 clocks from the payload's last byte to the first sample, and one more for each zero of
/// padding: 47 with the default settings.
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
    layout: Layout,
    interleaver: Interleaver,
    /// The coded bit that is being read is the second of its pair, and is to be inverted.
    was_second: Reg<bool>,
    was_inverted: Reg<bool>,
    /// Bit n, for the symbol n before the newest: it exists, and its I or Q is negative.
    present: Reg,
    negative: Vec<Reg>,
    taps: Rom,
    /// Which of those symbols the tap is for.
    age: Wire,
    /// The tap, with the sign of that symbol's I, and of its Q.
    terms: Vec<Wire>,
    sum: Reg<Iq>,
    symbols: Const,
    fetched_symbols: Const,
    span: Const,
    quarter_bits: Const,
    last_quarter: Const,
}

impl BurstTransmitter {
    /// Clocks from taking the payload's last byte to the offer of the first sample.
    pub fn latency(shape: Shape) -> usize {
        Encoder::latency(shape) + 1 + SAMPLE_CLOCKS
    }

    pub fn new(shape: Shape) -> Self {
        // Empty symbols follow the burst's, until the last of those has reached the end of the filter.
        let fetched_symbols = shape.symbols() + SPAN - 1;
        let tap = |n: usize| pulse((n as f64 - (TAPS / 2) as f64) / SAMPLES_PER_SYMBOL as f64);
        let quarter = Format::up_to(SAMPLES_PER_SYMBOL - 1);
        Self {
            ports: TransmitterPorts::default(),
            step: Reg::default(),
            encoder: Encoder::new(shape),
            coded: Ram::new(input_place(shape).bits(), PAIR),
            tick: Reg::new(Format::up_to(SPAN + 1)),
            quarter: Reg::new(quarter),
            symbol: Reg::data(Format::up_to(fetched_symbols)),
            layout: Layout::new(shape),
            interleaver: Interleaver::new(shape),
            was_second: Reg::default(),
            was_inverted: Reg::default(),
            present: Reg::new(unsigned(SPAN)),
            negative: several(2, || Reg::data(unsigned(SPAN))),
            taps: Rom::new((0..TAPS).map(|n| (AMPLITUDE * tap(n)).round() as i64)),
            age: Wire::new(Format::up_to(SPAN)),
            terms: several(2, || Wire::new(SAMPLE)),
            sum: Reg::data(SAMPLE),
            symbols: Const::count(shape.symbols()),
            fetched_symbols: Const::count(fetched_symbols),
            span: Const::count(SPAN),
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
        let tick = self.tick.val();

        // The encoder fills the memory.
        encoder.enable.next = self.step.val() == Step::Encoding;
        encoder.tdata.next = ports.s_axis_tdata.val();
        encoder.tvalid.next = ports.s_axis_tvalid.val();
        encoder.tlast.next = ports.s_axis_tlast.val();
        ports.s_axis_tready.next = encoder.tready.val();
        self.coded.write_enable.next = encoder.pairs.valid.val();
        self.coded.write_address.next = encoder.place.val();
        self.coded.write_data.next = encoder.pairs.data.val();

        // The next sign is a pilot's, or that of the next sent bit. Ticks 0 and 1 of fetching address
        // the bits of I and Q, which come one tick later.
        let (encoding, fetching) =
            (self.step.val() == Step::Encoding, self.step.val() == Step::Fetching);
        let (in_pilot, coded_place) = (self.layout.in_pilot.val(), self.interleaver.place.val());
        self.layout.restart.next = encoding;
        self.layout.advance.next = fetching && tick == 2;
        self.interleaver.restart.next = encoding;
        self.interleaver.advance.next = fetching && tick != 2 && !in_pilot;
        self.coded.read_enable.next = fetching;
        self.coded.read_address.next = coded_place >> 1;
        self.was_second.next = coded_place.get_bit(0);
        self.was_inverted.next = self.interleaver.inverted.val();
        let coded_bit = self.coded.read_data.val().get_bit(self.was_second.val().to_bits());
        let is_negative = if in_pilot {
            self.layout.is_negative.val()
        } else {
            coded_bit ^ self.was_inverted.val()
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
                self.present.next = 0;
                if encoder.last.val() {
                    self.step.next = Step::Fetching;
                }
            }
            Step::Fetching => {
                if tick != 2 {
                    self.tick.next = tick + 1;
                }
                if tick == 1 {
                    self.negative[0].next = (self.negative[0].val() << 1) | is_negative.to_bits();
                } else if tick == 2 {
                    let exists = self.symbol.val() < self.symbols.val();
                    self.negative[1].next = (self.negative[1].val() << 1) | is_negative.to_bits();
                    self.present.next = (self.present.val() << 1) | exists.to_bits();
                    self.symbol.next = self.symbol.val() + 1;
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
