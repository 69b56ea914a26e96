//! The model of the packet deframer.

use super::format::PacketFormat;
use super::line::{LineReader, Step};
use crate::reader::{Reader, Received, Signal};
use crate::sync::{SyncFinder, SyncWord};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Open,
    Good,
    Failed,
}

/// The model of what follows a sync word, for one packet.
pub trait Body: Send {
    /// Takes the next chip, and adds any byte of the payload that it completes.
    fn push(&mut self, chip: bool, payload: &mut Vec<u8>) -> Progress;
}

/// Reads the packets of any format that opens with a sync word.
pub struct PacketReader<H> {
    finder: SyncFinder,
    inverted: bool,
    /// From the word's last bit.
    begin: Box<dyn Fn(bool) -> Box<dyn Body> + Send>,
    /// The packet in progress, and its payload so far.
    packet: Option<(H, Box<dyn Body>, Vec<u8>)>,
}

impl<H> PacketReader<H> {
    pub fn new(format: PacketFormat) -> Self {
        Self::of(format.sync, move |last_chip| PacketBody {
            format,
            line: LineReader::new(format.line_code, last_chip),
            masks: Box::new(format.whitening.into_iter().flat_map(|each| each.masks())),
        })
    }

    /// `begin` gets the word's last bit.
    pub fn of<B: Body + 'static>(
        sync: SyncWord,
        begin: impl Fn(bool) -> B + Send + 'static,
    ) -> Self {
        Self {
            finder: SyncFinder::new(sync),
            inverted: sync.inverted,
            begin: Box::new(move |last_chip| Box::new(begin(last_chip))),
            packet: None,
        }
    }
}

impl<H: Send> Reader<H> for PacketReader<H> {
    fn push(&mut self, bit: bool, signal: Signal, header: H) -> Option<Received<H>> {
        let chip = bit != self.inverted;
        if self.finder.push(chip, signal.found, self.packet.is_some()) {
            self.packet = Some((header, (self.begin)(chip), Vec::new()));
            return None;
        }
        let (_, body, payload) = self.packet.as_mut()?;
        let progress = body.push(chip, payload);
        let (header, _, bytes) =
            self.packet.take_if(|_| signal.faded || progress != Progress::Open)?;
        (!bytes.is_empty()).then_some(Received {
            header,
            bytes,
            ok: progress == Progress::Good,
            corrected: None,
        })
    }

    fn is_locked(&self) -> bool {
        self.packet.is_some()
    }

    fn is_hunting(&self) -> bool {
        self.finder.is_hunting() && !self.is_locked()
    }

    fn is_renewed(&self) -> bool {
        self.finder.is_renewed()
    }
}

struct PacketBody {
    format: PacketFormat,
    line: LineReader,
    /// Empty without whitening.
    masks: Box<dyn Iterator<Item = u8> + Send>,
}

impl Body for PacketBody {
    fn push(&mut self, chip: bool, payload: &mut Vec<u8>) -> Progress {
        let PacketFormat { bit_order, length, check, .. } = self.format;
        match self.line.push(chip) {
            Step::Waiting => return Progress::Open,
            Step::Violation => return Progress::Failed,
            Step::Byte(byte) => {
                payload.push(bit_order.apply(byte) ^ self.masks.next().unwrap_or(0))
            }
        }
        let told = length.byte.and_then(|byte| Some(byte.octets_for(*payload.get(byte.at)?)));
        match told.or(length.byte.is_none().then_some(length.most)) {
            Some(octets) if !self.format.octets().contains(&octets) => Progress::Failed,
            Some(octets) if octets == payload.len() => {
                let passed = check.is_none_or(|check| check.holds(payload));
                if passed { Progress::Good } else { Progress::Failed }
            }
            _ => Progress::Open,
        }
    }
}
