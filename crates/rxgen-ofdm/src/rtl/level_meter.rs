use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Scale;

use super::amplitude::Amplitude;
use super::formats::{LEVEL, SYMBOL};

/// Clocks from a symbol until the sum holds its size.
const TO_SUM: usize = Amplitude::LATENCY + 1;

/// The level of each block: the logarithm of its symbols' summed amplitudes.
///
/// It takes a symbol on any clock. Latency from the last symbol: 4 clocks.
#[derive(Module)]
pub struct LevelMeter {
    /// Their unit power is 512.
    pub symbols: StreamIn<Iq>,
    /// With a symbol: it is the first of its block.
    pub first: Input<bool>,
    /// With a symbol: it is the last.
    pub last: Input<bool>,
    /// In eighths of an octave. It holds until the next block's.
    pub level: Output,
    amplitude: Amplitude,
    /// Bit n: a symbol, a block's first, or its last came n + 1 clocks ago.
    arrived: Reg,
    opened: Reg,
    closed: Reg,
    sum: Reg,
    logarithm: Logarithm,
    to_size: Const,
    to_sum: Const,
}

impl LevelMeter {
    /// Clocks from a block's last symbol to its level.
    pub const LATENCY: usize = TO_SUM + Logarithm::LATENCY;

    /// For blocks of this many symbols.
    pub fn new(block: usize) -> Self {
        let sum = unsigned(SYMBOL.bits() + Format::up_to(block - 1).bits());
        Self {
            symbols: StreamIn::new(SYMBOL),
            first: Input::default(),
            last: Input::default(),
            level: Output::new(LEVEL),
            amplitude: Amplitude::default(),
            arrived: Reg::new(unsigned(Amplitude::LATENCY)),
            opened: Reg::new(unsigned(Amplitude::LATENCY)),
            closed: Reg::new(unsigned(TO_SUM)),
            sum: Reg::data(sum),
            logarithm: Logarithm::new(sum.bits()),
            to_size: Const::count(Amplitude::LATENCY),
            to_sum: Const::count(TO_SUM),
        }
    }

    /// From a level to the block's mean amplitude.
    pub fn scale(block: usize) -> Scale {
        let full_scale = Amplitude::mean_gain() * -SYMBOL.min() as f64 * block as f64;
        let offset = Logarithm::offset_db(full_scale);
        Scale { unit: "dBFS", scale: Logarithm::DB_PER_EIGHTH, offset }
    }
}

impl Logic for LevelMeter {
    #[hdl_gen]
    fn update(&mut self) {
        let valid = self.symbols.valid.val();
        self.arrived.next = (self.arrived.val() << 1) | valid.to_bits();
        self.opened.next = (self.opened.val() << 1) | (valid && self.first.val()).to_bits();
        self.closed.next = (self.closed.val() << 1) | (valid && self.last.val()).to_bits();

        self.amplitude.symbol.next = self.symbols.data.val();
        if self.opened.val().get_bit(self.to_size.val() - 1) {
            self.sum.next = self.amplitude.size.val();
        } else if self.arrived.val().get_bit(self.to_size.val() - 1) {
            self.sum.next = self.sum.val() + self.amplitude.size.val();
        }
        self.logarithm.values.valid.next = self.closed.val().get_bit(self.to_sum.val() - 1);
        self.logarithm.values.data.next = self.sum.val();
        self.level.next = self.logarithm.eighths.data.val();
    }
}
