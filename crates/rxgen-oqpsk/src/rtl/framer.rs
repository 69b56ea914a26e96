use rxgen_hdl::prelude::*;

use super::ENERGY;
use crate::method::Profile;
use crate::standard::SHORTEST_PSDU;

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
    /// 0 to 15.
    pub symbols: StreamIn,
    /// With a symbol: its energy. Under WEAK_BELOW it is weak.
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
    after_zero: Reg<bool>,
    /// The next symbol is the upper half of an octet.
    upper: Reg<bool>,
    octet_ready: Reg<bool>,
    /// Rises with each weak symbol and falls with each other one, between 0 and 6.
    doubt: Reg,
    faded: Wire<bool>,
    remaining: Reg,
    /// CRC-16/KERMIT of the PSDU so far: zero after a good FCS.
    crc: Reg,
    feedback: Wire,
    weak_below: Const,
    shortest: Const,
}

impl Framer {
    pub fn new(profile: Profile) -> Self {
        Self {
            symbols: StreamIn::new(unsigned(4)),
            energy: Input::new(ENERGY),
            detected: Input::default(),
            cut_short: Input::default(),
            start: OutputReg::default(),
            bytes: StreamOut::new(unsigned(8)),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
            in_preamble: OutputReg::default(),
            locked: Output::default(),
            in_frame: Output::default(),
            field: Reg::default(),
            after_zero: Reg::default(),
            upper: Reg::default().without_reset(),
            octet_ready: Reg::default(),
            doubt: Reg::new(unsigned(3)),
            faded: Wire::default(),
            remaining: Reg::data(unsigned(7)),
            crc: Reg::data(unsigned(16)),
            feedback: Wire::new(unsigned(4)),
            // Between the weakest usable symbol and the best of 16 in noise, at the held level.
            weak_below: Const::new(if profile == Profile::Coherent { 160 } else { 224 }),
            shortest: Const::count(SHORTEST_PSDU),
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        self.locked.next = self.field.val() != Field::Preamble;
        self.in_frame.next = self.field.val() == Field::Psdu;
        self.faded.next = self.doubt.val() == 6;
        self.feedback.next = self.crc.val() ^ self.symbols.data.val();

        self.octet_ready.next = self.symbols.valid.val() && self.upper.val() && self.locked.val();
        if self.symbols.valid.val() {
            self.bytes.data.next = (self.symbols.data.val() << 4) | (self.bytes.data.val() >> 4);
            if self.energy.val() < self.weak_below.val() {
                self.doubt.next = self.doubt.val() + (!self.faded.val()).to_bits();
            } else if self.doubt.val() != 0 {
                self.doubt.next = self.doubt.val() - 1;
            }
            self.crc.next = (self.crc.val() >> 4)
                ^ self.feedback.val()
                ^ (self.feedback.val() << 7)
                ^ (self.feedback.val() << 12);
            self.upper.next = !(self.upper.val() && self.locked.val());
            self.after_zero.next =
                self.symbols.data.val() == 0 && self.detected.val() && !self.locked.val();
            self.in_preamble.next =
                self.symbols.data.val() == 0 && self.detected.val() && self.after_zero.val();
            if self.in_preamble.val() && self.symbols.data.val() == 7 {
                self.field.next = Field::Delimiter;
            }
        }

        self.start.next = false;
        self.bytes.valid.next = self.octet_ready.val() && self.in_frame.val();
        self.last.next = self.remaining.val() == 1 || self.faded.val();
        self.failed.next = self.crc.val() != 0 || self.faded.val();
        if self.octet_ready.val() {
            self.field.next = Field::Preamble;
            match self.field.val() {
                Field::Delimiter => {
                    if (self.bytes.data.val() >> 4) == 10 {
                        self.field.next = Field::Length;
                    }
                }
                Field::Length => {
                    self.remaining.next = self.bytes.data.val();
                    self.crc.next = 0;
                    self.doubt.next = 0;
                    if (self.bytes.data.val() & 127) >= self.shortest.val() {
                        self.field.next = Field::Psdu;
                        self.start.next = true;
                    }
                }
                _ => {
                    self.remaining.next = self.remaining.val() - 1;
                    if self.remaining.val() != 1 && !self.faded.val() {
                        self.field.next = Field::Psdu;
                    }
                }
            }
        }

        if self.cut_short.val() {
            self.bytes.valid.next = self.in_frame.val();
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
