use std::f64::consts::SQRT_2;

use rxgen_hdl::prelude::*;

use super::encoder::Encoder;
use crate::format::{PILOT_SIGNS, SAMPLES_PER_SYMBOL, SYMBOLS, pulse};
use rxgen_receiver::{Transmitter, TransmitterPorts, deref_to_ports};

/// The symbols that the pulse filter spans.
const SPAN: usize = 9;
/// Of I and of Q, for a pulse of unit energy. No sum of pulses reaches full scale.
const AMPLITUDE: f64 = 16384.0;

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
#[derive(Module)]
pub struct BurstTransmitter {
    #[flatten]
    ports: TransmitterPorts,
    step: Reg<Step>,
    encoder: Encoder,
    coded: Ram,
    tick: Reg,
    /// The sample within the symbol.
    quarter: Reg,
    symbol: Reg,
    /// That symbol's distance from the start of a pilot, and the pilot symbols and data bits before it.
    column: Reg,
    pilot_symbol: Reg,
    sent: Reg,
    was_odd: Reg<bool>,
    sign: Wire,
    /// Bit n, for the symbol n before the newest: it exists, and its I or Q is negative.
    present: Reg,
    negative: Vec<Reg>,
    taps: Rom,
    age: Wire,
    terms: Vec<Wire>,
    sum: Reg<Iq>,
    signs: Const,
    symbols: Const,
    span: Const,
}

impl Default for BurstTransmitter {
    fn default() -> Self {
        let tap = |n: usize| pulse((n as f64 - (2 * SPAN) as f64) / SAMPLES_PER_SYMBOL as f64);
        Self {
            ports: TransmitterPorts::default(),
            step: Reg::default(),
            encoder: Encoder::default(),
            coded: Ram::new(7, unsigned(2)),
            tick: Reg::new(unsigned(4)),
            quarter: Reg::new(unsigned(2)),
            symbol: Reg::data(unsigned(8)),
            column: Reg::data(unsigned(6)),
            pilot_symbol: Reg::data(unsigned(5)),
            sent: Reg::data(unsigned(8)),
            was_odd: Reg::default(),
            sign: Wire::new(unsigned(1)),
            present: Reg::new(unsigned(SPAN)),
            negative: several(2, || Reg::data(unsigned(SPAN))),
            taps: Rom::new(
                (0..SAMPLES_PER_SYMBOL * SPAN).map(|n| (AMPLITUDE * tap(n)).round() as i64),
            ),
            age: Wire::new(unsigned(4)),
            terms: several(2, || Wire::new(signed(16))),
            sum: Reg::data(signed(16)),
            signs: Const::new(PILOT_SIGNS),
            symbols: Const::count(SYMBOLS),
            span: Const::count(SPAN),
        }
    }
}

deref_to_ports!(BurstTransmitter, TransmitterPorts);

impl Transmitter for BurstTransmitter {
    fn clocks_per_sample(&self) -> usize {
        16
    }

    fn lead_samples(&self) -> usize {
        2 * SPAN
    }

    fn level(&self) -> f64 {
        SQRT_2 * AMPLITUDE
    }
}

impl Logic for BurstTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.enable.next = self.step.val() == Step::Encoding;
        self.encoder.tdata.next = self.s_axis_tdata.val();
        self.encoder.tvalid.next = self.s_axis_tvalid.val();
        self.encoder.tlast.next = self.s_axis_tlast.val();
        self.s_axis_tready.next = self.encoder.tready.val();
        self.coded.write_enable.next = self.encoder.pairs.valid.val();
        self.coded.write_address.next = self.encoder.place.val();
        self.coded.write_data.next = self.encoder.pairs.data.val();

        // Sent bit 16 r + c is coded bit 16 c + r.
        self.coded.read_enable.next = self.step.val() == Step::Fetching;
        self.coded.read_address.next = (self.sent.val() << 3) | (self.sent.val() >> 5);
        self.was_odd.next = self.sent.val().get_bit(4);
        self.sign.next = self.coded.read_data.val() >> self.was_odd.val().to_bits();
        if self.column.val() < 4 {
            self.sign.next = self.signs.val() >> self.pilot_symbol.val();
        }

        self.taps.address.next = (self.tick.val() << 2) | self.quarter.val();
        self.age.next = self.tick.val() - 1;
        for n in 0..2 {
            self.terms[n].next = self.taps.data.val();
            if self.negative[n].val().get_bit(self.age.val()) {
                self.terms[n].next = -self.taps.data.val();
            }
        }
        if self.m_axis_tready.val() {
            self.m_axis_tvalid.next = false;
        }
        self.tick.next = 0;
        match self.step.val() {
            Step::Encoding => {
                self.symbol.next = 0;
                self.column.next = 0;
                self.pilot_symbol.next = 0;
                self.sent.next = 0;
                self.present.next = 0;
                if self.encoder.place.val() == 127 {
                    self.step.next = Step::Fetching;
                }
            }
            Step::Fetching => {
                if self.tick.val() != 2 {
                    self.tick.next = self.tick.val() + 1;
                    self.sent.next = self.sent.val() + (self.column.val() >= 4).to_bits();
                }
                if self.tick.val() == 1 {
                    self.negative[0].next = (self.negative[0].val() << 1) | self.sign.val();
                } else if self.tick.val() == 2 {
                    self.negative[1].next = (self.negative[1].val() << 1) | self.sign.val();
                    self.present.next = (self.present.val() << 1)
                        | (self.symbol.val() < self.symbols.val()).to_bits();
                    self.symbol.next = self.symbol.val() + 1;
                    self.pilot_symbol.next =
                        self.pilot_symbol.val() + (self.column.val() < 4).to_bits();
                    self.column.next = self.column.val() + 1;
                    if self.column.val() == 35 {
                        self.column.next = 0;
                    }
                    self.step.next = Step::Filtering;
                }
            }
            Step::Filtering => {
                self.tick.next = self.tick.val() + 1;
                if self.tick.val() == 0 {
                    self.sum.next = ZERO;
                } else if self.present.val().get_bit(self.age.val()) {
                    self.sum.next =
                        self.sum.val() + (self.terms[0].val() + J * self.terms[1].val());
                }
                if self.tick.val() == self.span.val() {
                    self.step.next = Step::Offering;
                }
            }
            Step::Offering => {
                if !self.m_axis_tvalid.val() || self.m_axis_tready.val() {
                    self.m_axis_tdata.next = (self.sum.iq().im << 16) | (self.sum.iq().re & 65535);
                    self.m_axis_tvalid.next = true;
                    self.m_axis_tlast.next = false;
                    self.quarter.next = self.quarter.val() + 1;
                    if self.quarter.val() != 3 {
                        self.step.next = Step::Filtering;
                    } else if self.symbol.val() != self.symbols.val() + self.span.val() - 1 {
                        self.step.next = Step::Fetching;
                    } else {
                        self.m_axis_tlast.next = true;
                        self.step.next = Step::Encoding;
                    }
                }
            }
        }
    }
}
