use rxgen_hdl::prelude::*;

use super::format::{FORMAT_A, FORMAT_B, MODE_C};
use crate::packet::{BitOrder, LineCode, LineDecoder};

/// How far the chips after the sync word have shown the mode.
#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Stage {
    Undecided,
    NotModeT,
    AwaitingFormat,
    ModeT,
    ModeCFormatA,
    ModeCFormatB,
}

/// Tells modes T and C apart, and gives a telegram's bytes from its L field on.
///
/// It reads the chips both as the 3-of-6 code and as they are. Mode C begins with six that are no code
/// word. Latency: 1 clock.
#[derive(Module)]
pub struct ModeDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// The chips follow a sync word.
    pub open: Input<bool>,
    /// With the CRCs.
    pub bytes: StreamThrough,
    /// With the bytes: they are in frame format B.
    pub is_format_b: Output<bool>,
    /// High for one clock: the chips fit neither mode.
    pub violated: Output<bool>,
    coded: LineDecoder,
    plain: LineDecoder,
    stage: Reg<Stage>,
    mode_c: Const,
    format_a: Const,
    format_b: Const,
}

impl Default for ModeDecoder {
    fn default() -> Self {
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            bytes: StreamThrough::new(unsigned(8)),
            is_format_b: Output::default(),
            violated: Output::default(),
            coded: LineDecoder::new(LineCode::ThreeOfSix, BitOrder::Msb),
            plain: LineDecoder::new(LineCode::Nrz, BitOrder::Msb),
            stage: Reg::default(),
            mode_c: Const::hex(MODE_C.into()),
            format_a: Const::hex(FORMAT_A.into()),
            format_b: Const::hex(FORMAT_B.into()),
        }
    }
}

impl Logic for ModeDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.chips, &mut self.coded.chips);
        Stream::join(&mut self.chips, &mut self.plain.chips);
        self.coded.open.next = self.open.val();
        self.plain.open.next = self.open.val();
        let (has_byte, byte) = (self.plain.bytes.valid.val(), self.plain.bytes.data.val());
        self.bytes.valid.next = false;
        self.bytes.data.next = byte;
        self.violated.next = false;
        self.is_format_b.next = self.stage.val() == Stage::ModeCFormatB;
        match self.stage.val() {
            Stage::Undecided => {
                if self.coded.violated.val() {
                    self.stage.next = Stage::NotModeT;
                } else if has_byte {
                    self.stage.next = Stage::ModeT;
                }
            }
            Stage::NotModeT => {
                if has_byte {
                    self.stage.next = Stage::AwaitingFormat;
                    self.violated.next = byte != self.mode_c.val();
                }
            }
            Stage::AwaitingFormat => {
                let is_a = byte == self.format_a.val();
                if has_byte {
                    self.stage.next = if is_a { Stage::ModeCFormatA } else { Stage::ModeCFormatB };
                    self.violated.next = !is_a && byte != self.format_b.val();
                }
            }
            Stage::ModeT => {
                self.bytes.valid.next = self.coded.bytes.valid.val();
                self.bytes.data.next = self.coded.bytes.data.val();
                self.violated.next = self.coded.violated.val();
            }
            _ => {
                self.bytes.valid.next = has_byte;
            }
        }
        if !self.open.val() {
            self.stage.next = Stage::Undecided;
        }
    }
}
