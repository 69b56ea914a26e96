//! The two pseudo-random sequences of CCSDS.

use rxgen_hdl::prelude::*;

use crate::bits::byte;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Randomiser {
    /// x^8 + x^7 + x^5 + x^3 + 1, which repeats after 255 bits.
    Short,
    /// x^17 + x^14 + 1, which repeats after 131,071.
    Long,
}

/// A shift register that holds the sequence's next bits, the first on top.
struct Register {
    bits: usize,
    /// The bits whose parity comes in at the bottom.
    taps: u32,
    /// At the start of each frame.
    seed: u32,
}

impl Randomiser {
    const fn register(self) -> Register {
        match self {
            Self::Short => Register { bits: 8, taps: 0b1001_0101, seed: 0xff },
            Self::Long => Register { bits: 17, taps: 0x1_0004, seed: 0x0_38e3 },
        }
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> + Send {
        let Register { bits, taps, seed: mut state } = self.register();
        let mut next_bit = move |_| {
            state = state << 1 | (state & taps).count_ones() & 1;
            state >> bits & 1 == 1
        };
        std::iter::repeat_with(move || byte(&std::array::from_fn::<_, 8, _>(&mut next_bit)))
    }
}

/// What is added to each byte of a frame.
pub fn masks(randomiser: Option<Randomiser>) -> impl Iterator<Item = u8> {
    randomiser.into_iter().flat_map(Randomiser::bytes).chain(std::iter::repeat(0))
}

/// The short sequence.
pub fn randomiser() -> impl Iterator<Item = u8> {
    Randomiser::Short.bytes()
}

/// Gives a CCSDS pseudo-random sequence, a bit at a time. Latency: 1 clock.
#[derive(Module)]
pub struct SequenceGenerator {
    /// High for one clock: goes back to the first bit.
    pub restart: Input<bool>,
    /// High for one clock: goes on to the next.
    pub advance: Input<bool>,
    /// The present bit of the sequence.
    pub mask: Output<bool>,
    /// The sequence's next bits, the first on top.
    state: Reg,
    /// The parity of the lowest tapped bit, of the lowest two, and so on.
    parities: Vec<Wire<bool>>,
    taps: Table,
    top_bit: Const,
    seed: Const,
}

impl SequenceGenerator {
    pub fn new(randomiser: Randomiser) -> Self {
        let Register { bits, taps, seed } = randomiser.register();
        Self {
            restart: Input::default(),
            advance: Input::default(),
            mask: Output::default(),
            state: Reg::new(unsigned(bits)).reset_to(seed.into()),
            parities: several(taps.count_ones() as usize, Wire::default),
            taps: Table::new((0..bits as i64).filter(|bit| taps >> bit & 1 == 1)),
            top_bit: Const::count(bits - 1),
            seed: Const::hex(seed.into()),
        }
    }
}

impl Logic for SequenceGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        let state = self.state.val();
        self.mask.next = state.get_bit(self.top_bit.val());
        self.parities[0].next = state.get_bit(self.taps.at(0));
        for n in 1..self.parities.len() {
            self.parities[n].next =
                self.parities[n - 1].val() ^ state.get_bit(self.taps.at(n as i64));
        }
        if self.restart.val() {
            self.state.next = self.seed.val();
        } else if self.advance.val() {
            self.state.next = (state << 1) | self.parities[self.parities.len() - 1].val().to_bits();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sequences_start_as_published_and_have_their_periods() {
        for (randomiser, start, period) in [
            (Randomiser::Short, [0xff, 0x48, 0x0e, 0xc0, 0x9a], 255),
            (Randomiser::Long, [0x1c, 0x71, 0xb9, 0x1b, 0xa9], 131_071),
        ] {
            let bytes: Vec<u8> = randomiser.bytes().take(period + start.len()).collect();
            let places = (0..=period).filter(|&place| bytes[place..].starts_with(&start));
            assert_eq!(places.collect::<Vec<usize>>(), [0, period]);
        }
    }
}
