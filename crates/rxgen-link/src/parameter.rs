//! The values of a framing that its RTL can take at run time.

use rxgen_hdl::prelude::*;

use crate::framing::Framing;
use crate::packet::{Checksum, PacketFormat};
use crate::sync::HALF_BITS;

/// A `length` can rise to this at run time, whatever it was built with: a RAM block holds that anyway.
const ROOM: usize = 255;

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// That of its setting, which it also equals in meaning.
    pub name: &'static str,
    pub comment: &'static str,
    pub format: Format,
    /// As the framing has it.
    pub value: i64,
    /// The RTL must get no value outside these.
    pub least: i64,
    pub most: i64,
}

impl Parameter {
    fn new(name: &'static str, comment: &'static str, format: Format, value: i64) -> Self {
        Self { name, comment, format, value, least: format.min(), most: format.max() }
    }

    fn length(comment: &'static str, least: usize, value: usize) -> Self {
        let most = value.max(ROOM);
        let length = Self::new("length", comment, Format::up_to(most), value as i64);
        Self { least: least as i64, most: most as i64, ..length }
    }

    pub(crate) fn input(&self) -> Input {
        Input::new(self.format).described(self.comment)
    }
}

/// The place of the parameter with this name. Nothing reads that of a missing one.
pub(crate) fn place(parameters: &[Parameter], name: &str) -> Const {
    Const::count(parameters.iter().position(|each| each.name == name).unwrap_or(0))
}

pub(crate) fn named<'a>(parameters: &'a [Parameter], name: &str) -> Option<&'a Parameter> {
    parameters.iter().find(|each| each.name == name)
}

impl Framing {
    /// None for a framing whose standard or code fixes everything.
    pub fn parameters(self) -> Vec<Parameter> {
        match self {
            Self::Sync(format) => format.parameters(),
            Self::Ccsds(format) if !format.is_coded() => {
                vec![Parameter::length("The data bytes after each marker.", 1, format.length)]
            }
            _ => Vec::new(),
        }
    }
}

impl PacketFormat {
    pub(crate) fn parameters(self) -> Vec<Parameter> {
        let Self { sync, length, whitening, check, .. } = self;
        let low = unsigned(sync.bits.min(HALF_BITS));
        let comment =
            "The sync word as it is on the air, or its last 32 bits. The top bit comes first.";
        let mut all = vec![Parameter::new("sync", comment, low, low.wrap(sync.word as i64))];
        if sync.bits > HALF_BITS {
            let comment =
                "The bits of the sync word before its last 32. Set `hold` while you write both.";
            let (high, word) = (unsigned(sync.bits - HALF_BITS), (sync.word >> HALF_BITS) as i64);
            all.push(Parameter::new("sync_high", comment, high, word));
        }
        if sync.errors > 0 {
            let (comment, errors) = ("Wrong bits allowed in the sync word.", sync.errors as i64);
            all.push(Parameter::new("sync_errors", comment, Format::up_to(sync.bits / 4), errors));
        }
        if let Some(byte) = length.byte {
            let comment = "The most bytes in a packet, with its check. A longer one fails.";
            all.push(Parameter::length(comment, 1, length.most));
            let comment = "The byte, counted from 0, that gives each packet's length.";
            all.push(Parameter::new("length_at", comment, unsigned(8), byte.at as i64));
            let comment = "A packet has this many bytes more than that byte says.";
            all.push(Parameter::new("length_plus", comment, signed(9), byte.plus));
        } else {
            let comment = "The bytes in each packet, with its check.";
            all.push(Parameter::length(comment, self.shortest(), length.most));
        }
        if let Some(whitening) = whitening {
            let comment = "The whitening register at a packet's start.";
            let seed = whitening.seed_as_written().into();
            all.push(Parameter::new("whitening_seed", comment, unsigned(whitening.bits), seed));
        }
        if let Some(Checksum::Crc(crc)) = check.map(|check| check.sum) {
            let comment = "The CRC's start value, as catalogues of CRCs give it: never reflected.";
            all.push(Parameter::new(
                "crc_init",
                comment,
                unsigned(crc.width.into()),
                crc.init as i64,
            ));
        }
        all
    }
}

/// Passes a word on, as it is or with its bits in reverse order. It is only wires.
///
/// Latency: none.
#[derive(Module)]
pub(crate) struct Mirror {
    /// The word to pass on.
    pub word: Input,
    /// The word, reversed if the constructor asks for that.
    pub image: Output,
    /// The reversal of the lowest bits, up to each.
    reversals: Vec<Wire>,
    reverses: Const<bool>,
}

impl Mirror {
    pub fn new(format: Format, reverses: bool) -> Self {
        Self {
            word: Input::new(format),
            image: Output::new(format),
            reversals: several(if reverses { format.bits() + 1 } else { 1 }, || Wire::new(format)),
            reverses: Const::new(reverses),
        }
    }
}

impl Logic for Mirror {
    #[hdl_gen]
    fn update(&mut self) {
        let bits = self.reversals.len() - 1;
        self.reversals[0].next = 0;
        for n in 0..bits {
            self.reversals[n + 1].next =
                (self.reversals[n].val() << 1) | self.word.val().get_bit(n as i64).to_bits();
        }
        self.image.next =
            if self.reverses.val() { self.reversals[bits].val() } else { self.word.val() };
    }
}
