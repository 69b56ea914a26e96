//! The four ways in which transmitters send the code.

use crate::viterbi::ConvolutionalCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Convention {
    /// Generator 133 comes before 171.
    pub swapped: bool,
    /// Generator 133's symbol is inverted.
    pub inverted: bool,
}

impl Convention {
    pub const CCSDS: Self = Self { swapped: false, inverted: true };
    pub const CODE: ConvolutionalCode =
        ConvolutionalCode { constraint_length: 7, generators: [0o171, 0o133] };

    /// The symbols, in their order on the air, for a register of the last 7 bits with the newest on top.
    pub fn pair(self, register: usize) -> [bool; 2] {
        let [from_171, plain] = Self::CODE.pair(register);
        let from_133 = plain ^ self.inverted;
        if self.swapped { [from_133, from_171] } else { [from_171, from_133] }
    }

    /// Starts from state 0, and adds no tail.
    pub fn encode(self, bits: impl IntoIterator<Item = bool>) -> impl Iterator<Item = bool> {
        Self::CODE.registers(bits).flat_map(move |register| self.pair(register))
    }
}
