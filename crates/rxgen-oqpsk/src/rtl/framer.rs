use rxgen_hdl::prelude::*;
use rxgen_link::crc::CrcRegister;
use rxgen_receiver::shell::ChainPorts;

use super::at_least::AtLeast;
use super::formats::{ENERGY, LENGTH, OCTET, SYMBOL};
use crate::standard::{FCS, SFD, SHORTEST_PSDU};

/// A frame has faded once weak symbols have outnumbered the others by this many.
const DOUBT_LIMIT: usize = 6;

#[derive(Clone, Copy, PartialEq, State)]
enum Field {
    Preamble,
    Delimiter,
    Length,
    Psdu,
}

/// Turns symbols into frames: preamble, start-of-frame delimiter, length, PSDU and FCS.
///
/// A frame needs two preamble symbols right before its delimiter, and a length of at least 3; the
/// length's reserved bit is ignored. A frame ends early, as failed, once weak symbols have outnumbered
/// the others by six; a dip in level while the gain catches up does not do that.
///
/// Symbols come at least 3 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct Framer {
    /// The demodulator's decisions. 0 to 15.
    pub symbols: StreamIn,
    /// With a symbol: its energy. Under a bound it is weak.
    pub energy: Input,
    /// With a symbol: there is a signal, so it may count as preamble.
    pub detected: Input<bool>,
    /// Starts afresh. A frame in progress ends at once, as failed, with one byte of no meaning.
    pub cut_short: Input<bool>,
    /// High for one clock once a frame's length is known.
    pub start: OutputReg<bool>,
    /// The PSDU, FCS included.
    pub bytes: StreamOut,
    /// With a byte: it ends the frame.
    pub last: OutputReg<bool>,
    /// With the last byte: the FCS is wrong, or the frame faded.
    pub failed: OutputReg<bool>,
    /// High from the second preamble symbol until any other.
    pub in_preamble: OutputReg<bool>,
    /// High from the delimiter's first symbol to the end of the frame.
    pub locked: Output<bool>,
    /// High from the length to the end of the frame.
    pub in_frame: Output<bool>,
    field: Reg<Field>,
    /// The last symbol could be preamble.
    after_zero: Reg<bool>,
    /// The next symbol is the upper half of an octet.
    upper: Reg<bool>,
    octet_ready: Reg<bool>,
    /// Rises with each weak symbol and falls with each other one, between 0 and 6.
    doubt: Reg,
    /// Octets of the PSDU that are still to come.
    remaining: Reg,
    fcs: CrcRegister,
    /// Whether a symbol is not weak.
    sound: AtLeast,
    doubt_limit: Const,
    /// The delimiter's two symbols, in the order sent.
    delimiter_first: Const,
    delimiter_second: Const,
    length_mask: Const,
    shortest: Const,
    symbol_bits: Const,
}

impl Framer {
    /// Clocks from an octet's second symbol to its byte, or to `start`: to gather it, and to judge it.
    pub const LATENCY: usize = 2;

    /// A symbol whose energy is under `weak_below` is weak.
    pub fn new(weak_below: i64) -> Self {
        Self {
            symbols: StreamIn::new(SYMBOL),
            energy: Input::new(ENERGY),
            detected: Input::default(),
            cut_short: Input::default(),
            start: OutputReg::default(),
            bytes: StreamOut::new(OCTET),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
            in_preamble: OutputReg::default(),
            locked: Output::default(),
            in_frame: Output::default(),
            field: Reg::default(),
            after_zero: Reg::default(),
            upper: Reg::default().without_reset(),
            octet_ready: Reg::default(),
            doubt: Reg::new(Format::up_to(DOUBT_LIMIT)),
            remaining: Reg::data(LENGTH),
            fcs: CrcRegister::new(FCS.algorithm, SYMBOL.bits()),
            sound: AtLeast::new(ENERGY, weak_below),
            doubt_limit: Const::count(DOUBT_LIMIT),
            delimiter_first: Const::hex(SYMBOL.wrap(SFD.into())),
            delimiter_second: Const::hex(i64::from(SFD) >> SYMBOL.bits()),
            length_mask: Const::hex(LENGTH.max()),
            shortest: Const::count(SHORTEST_PSDU),
            symbol_bits: Const::count(SYMBOL.bits()),
        }
    }

    /// Gives a chain's ports the frames.
    #[hdl_gen]
    pub fn join(framer: &mut Self, ports: &mut ChainPorts) {
        ports.start.next = framer.start.val();
        Stream::join(&mut framer.bytes, &mut ports.bytes);
        ports.last.next = framer.last.val();
        ports.failed.next = framer.failed.val();
        ports.in_frame.next = framer.in_frame.val();
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        let (symbol, octet) = (self.symbols.data.val(), self.bytes.data.val());
        let (locked, in_frame) =
            (self.field.val() != Field::Preamble, self.field.val() == Field::Psdu);
        let faded = self.doubt.val() == self.doubt_limit.val();
        let newer_symbol = octet >> self.symbol_bits.val();
        self.locked.next = locked;
        self.in_frame.next = in_frame;

        // The check covers what follows the length.
        Stream::join(&mut self.symbols, &mut self.fcs.words);
        self.fcs.restart.next = self.octet_ready.val() && self.field.val() == Field::Length;

        // Each symbol. An octet gathers in the data of `bytes`, low half first.
        self.sound.value.next = self.energy.val();
        let ends_octet = self.upper.val() && locked;
        self.octet_ready.next = self.symbols.valid.val() && ends_octet;
        if self.symbols.valid.val() {
            self.bytes.data.next = (symbol << self.symbol_bits.val()) | newer_symbol;
            self.upper.next = !ends_octet;
            if !self.sound.holds.val() {
                self.doubt.next = self.doubt.val() + (!faded).to_bits();
            } else if self.doubt.val() != 0 {
                self.doubt.next = self.doubt.val() - 1;
            }
            let is_preamble = symbol == 0 && self.detected.val();
            self.after_zero.next = is_preamble && !locked;
            self.in_preamble.next = is_preamble && self.after_zero.val();
            if self.in_preamble.val() && symbol == self.delimiter_first.val() {
                self.field.next = Field::Delimiter;
            }
        }

        // Each octet. One that does not lead on ends the frame.
        let is_last = self.remaining.val() == 1 || faded;
        self.start.next = false;
        self.bytes.valid.next = self.octet_ready.val() && in_frame;
        self.last.next = is_last;
        self.failed.next = !self.fcs.passed.val() || faded;
        if self.octet_ready.val() {
            self.field.next = Field::Preamble;
            match self.field.val() {
                Field::Delimiter => {
                    if newer_symbol == self.delimiter_second.val() {
                        self.field.next = Field::Length;
                    }
                }
                Field::Length => {
                    let length = octet & self.length_mask.val();
                    self.remaining.next = length;
                    self.doubt.next = 0;
                    if length >= self.shortest.val() {
                        self.field.next = Field::Psdu;
                        self.start.next = true;
                    }
                }
                _ => {
                    self.remaining.next = self.remaining.val() - 1;
                    if !is_last {
                        self.field.next = Field::Psdu;
                    }
                }
            }
        }

        if self.cut_short.val() {
            self.bytes.valid.next = in_frame;
            self.last.next = true;
            self.failed.next = true;
            self.start.next = false;
            self.field.next = Field::Preamble;
            self.octet_ready.next = false;
            self.after_zero.next = false;
            self.in_preamble.next = false;
        }
    }
}
