//! The model of the Wireless M-Bus deframer.

use super::format::{CRC, CRC_BYTES, FORMAT_A, FORMAT_B, MODE_C, Mode, WmbusFormat};
use crate::packet::line::{LineReader, Step};
use crate::packet::{Body, LineCode, PacketReader, Progress};

pub fn reader<H>(format: WmbusFormat) -> PacketReader<H> {
    PacketReader::of(format.sync, move |last_chip| Telegram {
        format,
        coded: LineReader::new(LineCode::ThreeOfSix, last_chip),
        plain: LineReader::new(LineCode::Nrz, last_chip),
        stage: Stage::Undecided,
        checked: 0,
        crc: Vec::new(),
    })
}

/// How far the chips after the sync word have shown the mode.
#[derive(Clone, Copy)]
enum Stage {
    Undecided,
    NotModeT,
    ModeC,
    Known(Mode),
}

struct Telegram {
    format: WmbusFormat,
    coded: LineReader,
    plain: LineReader,
    stage: Stage,
    /// Bytes of the payload in the blocks that have passed.
    checked: usize,
    /// Of the block in progress, as far as it has come.
    crc: Vec<u8>,
}

impl Telegram {
    fn take(&mut self, mode: Mode, byte: u8, payload: &mut Vec<u8>) -> Progress {
        let l_field = usize::from(*payload.first().unwrap_or(&byte));
        let Some(octets) = self.format.octets().find(|&each| mode.l_field(each) == l_field) else {
            payload.push(byte);
            return Progress::Failed;
        };
        let block_end = octets.min(self.checked + mode.block(self.checked));
        if payload.len() < block_end {
            payload.push(byte)
        } else {
            self.crc.push(byte)
        }
        if self.crc.len() < CRC_BYTES {
            return Progress::Open;
        }
        let block = &payload[std::mem::replace(&mut self.checked, block_end)..];
        match std::mem::take(&mut self.crc) == CRC.checksum(block).to_be_bytes() {
            true if block_end == octets => Progress::Good,
            true => Progress::Open,
            false => Progress::Failed,
        }
    }
}

impl Body for Telegram {
    fn push(&mut self, chip: bool, payload: &mut Vec<u8>) -> Progress {
        let (coded, plain) = (self.coded.push(chip), self.plain.push(chip));
        self.stage = match (self.stage, plain) {
            (Stage::Known(mode), _) => {
                return match if mode == Mode::T { coded } else { plain } {
                    Step::Waiting => Progress::Open,
                    Step::Byte(byte) => self.take(mode, byte, payload),
                    Step::Violation => Progress::Failed,
                };
            }
            (Stage::Undecided, _) if coded == Step::Violation => Stage::NotModeT,
            (stage, Step::Waiting) => stage,
            (Stage::Undecided, _) => Stage::Known(Mode::T),
            (Stage::NotModeT, Step::Byte(MODE_C)) => Stage::ModeC,
            (Stage::ModeC, Step::Byte(FORMAT_A)) => Stage::Known(Mode::CFormatA),
            (Stage::ModeC, Step::Byte(FORMAT_B)) => Stage::Known(Mode::CFormatB),
            _ => return Progress::Failed,
        };
        Progress::Open
    }
}
