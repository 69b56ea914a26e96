//! The check in a packet's last bytes.

use crc::{Algorithm, Crc, NoTable};
use rxgen_hdl::prelude::*;

use crate::crc::CrcRegister;
use crate::parameter::Mirror;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    /// The low byte of the sum.
    Sum8,
    Xor8,
    /// Of whole bytes. A reflected one is sent low byte first, any other high byte first.
    Crc(&'static Algorithm<u64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check {
    pub sum: Checksum,
    /// The first byte that it covers, counted from 0.
    pub from: usize,
}

impl Checksum {
    pub fn octets(self) -> usize {
        match self {
            Self::Sum8 | Self::Xor8 => 1,
            Self::Crc(algorithm) => usize::from(algorithm.width / 8),
        }
    }

    /// In the order of sending.
    pub fn of(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Sum8 => vec![bytes.iter().fold(0, |sum, byte| byte.wrapping_add(sum))],
            Self::Xor8 => vec![bytes.iter().fold(0, |sum, byte| byte ^ sum)],
            Self::Crc(algorithm) => {
                let value = Crc::<u64, NoTable>::new(algorithm).checksum(bytes);
                let low_first = value.to_le_bytes().into_iter().take(self.octets());
                if algorithm.refout { low_first.collect() } else { low_first.rev().collect() }
            }
        }
    }
}

impl Check {
    /// Replaces the end of `packet` by its check.
    pub fn seal(self, packet: &mut [u8]) {
        let (body, check) = packet.split_at_mut(packet.len() - self.sum.octets());
        check.copy_from_slice(&self.sum.of(&body[self.from..]));
    }

    pub fn holds(self, packet: &[u8]) -> bool {
        let (body, check) = packet.split_at(packet.len() - self.sum.octets());
        self.sum.of(&body[self.from..]) == check
    }
}

/// Says after each byte whether a packet that ended there would pass its check.
///
/// Bytes may come on every clock. Latency: 1 clock.
#[derive(Module)]
pub struct Checker {
    /// The packet's bytes, dewhitened.
    pub bytes: StreamIn,
    /// A packet is being received. Otherwise the check waits at its start.
    pub open: Input<bool>,
    /// At run time: a CRC's start value, as its catalogue gives it.
    pub start: Option<Input>,
    /// The bytes so far end in their right sum or CRC.
    pub passed: Output<bool>,
    mirror: Option<Mirror>,
    /// Bytes still to come before the first that the check covers.
    skipping: Option<Reg>,
    crc: Option<CrcRegister>,
    /// Without a CRC: the sum so far, and whether the last byte equalled the sum before it.
    sum: Option<Reg>,
    is_equal: Option<Reg<bool>>,
    has_carries: Const<bool>,
    first_covered: Const,
}

impl Checker {
    /// Clocks from a byte to `passed`.
    pub const LATENCY: usize = CrcRegister::LATENCY;

    pub(crate) fn adjustable(check: Check) -> Self {
        let checker = Self::new(check);
        let Checksum::Crc(algorithm) = check.sum else { return checker };
        let start = unsigned(algorithm.width.into());
        Self {
            start: Some(Input::new(start)),
            mirror: Some(Mirror::new(start, algorithm.refin)),
            crc: checker.crc.map(CrcRegister::with_start_input),
            ..checker
        }
    }

    pub fn new(check: Check) -> Self {
        let crc = match check.sum {
            Checksum::Crc(algorithm) => Some(CrcRegister::new(algorithm, 8)),
            Checksum::Sum8 | Checksum::Xor8 => None,
        };
        Self {
            bytes: StreamIn::new(unsigned(8)),
            open: Input::default(),
            passed: Output::default(),
            start: None,
            mirror: None,
            skipping: (check.from > 0).then(|| Reg::data(Format::up_to(check.from))),
            sum: crc.is_none().then(|| Reg::data(unsigned(8))),
            is_equal: crc.is_none().then(Reg::default),
            crc,
            has_carries: Const::new(check.sum == Checksum::Sum8),
            first_covered: Const::count(check.from),
        }
    }
}

impl Logic for Checker {
    #[hdl_gen]
    fn update(&mut self) {
        let byte = self.bytes.data.val();
        let is_covered = if let Some(skipping) = &self.skipping {
            self.bytes.valid.val() && skipping.val() == 0
        } else {
            self.bytes.valid.val()
        };
        if let Some(skipping) = &mut self.skipping {
            if !self.open.val() {
                skipping.next = self.first_covered.val();
            } else if self.bytes.valid.val() && !is_covered {
                skipping.next = skipping.val() - 1;
            }
        }
        if let Some(crc) = &mut self.crc {
            crc.restart.next = !self.open.val();
            crc.words.valid.next = is_covered;
            crc.words.data.next = byte;
            self.passed.next = crc.passed.val();
            if let Some(mirror) = &mut self.mirror
                && let Some(start) = &self.start
                && let Some(crc_start) = &mut crc.start
            {
                mirror.word.next = start.val();
                crc_start.next = mirror.image.val();
            }
        }
        if let Some(sum) = &mut self.sum
            && let Some(is_equal) = &mut self.is_equal
        {
            if !self.open.val() {
                sum.next = 0;
            } else if is_covered {
                sum.next = if self.has_carries.val() { sum.val() + byte } else { sum.val() ^ byte };
                is_equal.next = sum.val() == byte;
            }
            self.passed.next = is_equal.val();
        }
    }
}
