//! Where a packet ends: after a fixed number of bytes, or as one of them says.

use std::ops::RangeInclusive;

use rxgen_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    /// The most bytes in a packet. Without a length byte, each has that many.
    pub most: usize,
    pub byte: Option<LengthByte>,
}

/// A packet has as many bytes as the value of its byte `at`, counted from 0, and `plus` more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LengthByte {
    pub at: usize,
    pub plus: i64,
}

impl LengthByte {
    pub fn value_for(self, octets: usize) -> i64 {
        octets as i64 - self.plus
    }

    /// 0 where the sum is negative.
    pub fn octets_for(self, value: u8) -> usize {
        (i64::from(value) + self.plus).max(0) as usize
    }
}

impl Length {
    /// The lengths of a whole packet, if it needs `shortest` bytes.
    pub fn octets(self, shortest: usize) -> RangeInclusive<usize> {
        let (fewest, most) = self
            .byte
            .map_or((self.most, self.most), |byte| (byte.octets_for(0), byte.octets_for(u8::MAX)));
        fewest.max(shortest)..=most.min(self.most)
    }
}

/// Counts a packet's bytes, and says when it is whole. Latency: 1 clock.
#[derive(Module)]
pub struct LengthCounter {
    /// The packet's bytes, dewhitened.
    pub bytes: StreamIn,
    /// A packet is being received. Otherwise the count waits at its start.
    pub open: Input<bool>,
    /// All of the packet's bytes have come.
    pub complete: Output<bool>,
    /// Its length byte is out of range. `complete` then means nothing.
    pub refused: Output<bool>,
    /// Falls by one with each byte, and wraps. A length byte is due at 0, and replaces it.
    left: Reg,
    /// The length byte has come.
    is_known: Option<Reg<bool>>,
    is_out_of_range: Option<Reg<bool>>,
    left_at_start: Const,
    left_at_end: Const,
    /// Of the length byte.
    least_value: Const,
    most_value: Const,
}

impl LengthCounter {
    /// Clocks from a byte to its effect on the outputs.
    pub const LATENCY: usize = 1;

    /// A length byte that leaves fewer than `shortest` bytes is refused.
    pub fn new(length: Length, shortest: usize) -> Self {
        let (octets, left) = (length.octets(shortest), Format::up_to(length.most));
        let value_for = |octets: usize| length.byte.map_or(0, |byte| byte.value_for(octets));
        Self {
            bytes: StreamIn::new(unsigned(8)),
            open: Input::default(),
            complete: Output::default(),
            refused: Output::default(),
            left: Reg::data(left),
            is_known: length.byte.map(|_| Reg::default()),
            is_out_of_range: length.byte.map(|_| Reg::default()),
            left_at_start: Const::count(length.byte.map_or(length.most, |byte| byte.at)),
            // The value that would end a packet with the length byte itself.
            left_at_end: Const::new(
                left.wrap(length.byte.map_or(0, |byte| value_for(byte.at + 1))),
            ),
            least_value: Const::new(value_for(*octets.start())),
            most_value: Const::new(value_for(*octets.end())),
        }
    }
}

impl Logic for LengthCounter {
    #[hdl_gen]
    fn update(&mut self) {
        let is_at_end = self.left.val() == self.left_at_end.val();
        if self.bytes.valid.val() {
            self.left.next = self.left.val() - 1;
        }
        if let Some(is_known) = &mut self.is_known
            && let Some(is_out_of_range) = &mut self.is_out_of_range
        {
            let value = self.bytes.data.val();
            if !self.open.val() {
                is_known.next = false;
                is_out_of_range.next = false;
            } else if self.bytes.valid.val() && !is_known.val() && self.left.val() == 0 {
                self.left.next = value;
                is_known.next = true;
                is_out_of_range.next =
                    value < self.least_value.val() || value > self.most_value.val();
            }
            self.complete.next = is_known.val() && is_at_end;
            self.refused.next = is_out_of_range.val();
        } else {
            self.complete.next = is_at_end;
            self.refused.next = false;
        }
        if !self.open.val() {
            self.left.next = self.left_at_start.val();
        }
    }
}
