//! The code and its encoder.

/// A convolutional code that gives a pair of coded bits for each input bit.
#[derive(Clone, Copy, Debug)]
pub struct ConvolutionalCode {
    /// K: the number of inputs, the newest included, that a pair depends on.
    pub constraint_length: usize,
    /// The inputs that each bit of a pair is the parity of. Bit K - 1 taps the newest.
    pub generators: [usize; 2],
}

impl ConvolutionalCode {
    /// The zeros after the data that return the encoder to state 0.
    pub const fn tail_bits(self) -> usize {
        self.constraint_length - 1
    }

    /// A state is the last K - 1 inputs.
    pub const fn states(self) -> usize {
        1 << self.tail_bits()
    }

    /// The coded bits for a register that holds the last K inputs, newest on top.
    pub fn pair(self, register: usize) -> [bool; 2] {
        self.generators.map(|generator| (register & generator).count_ones() % 2 == 1)
    }

    /// Starts from state 0, and adds no tail.
    pub fn encode(self, inputs: impl IntoIterator<Item = bool>) -> impl Iterator<Item = bool> {
        self.registers(inputs).flat_map(move |register| self.pair(register))
    }

    /// The register after each input.
    pub(super) fn registers(
        self,
        inputs: impl IntoIterator<Item = bool>,
    ) -> impl Iterator<Item = usize> {
        inputs.into_iter().scan(0, move |register, bit| {
            *register = *register >> 1 | usize::from(bit) << self.tail_bits();
            Some(*register)
        })
    }
}
