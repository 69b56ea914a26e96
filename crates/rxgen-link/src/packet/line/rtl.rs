use rxgen_hdl::prelude::*;

use super::format::{BitOrder, LineCode};
use super::manchester::{DifferentialDecoder, ManchesterDecoder};
use super::pwm::PwmDecoder;
use super::symbol::Symbol;
use super::three_of_six::ThreeOfSixDecoder;
use super::uart::UartDecoder;

/// Turns a packet's chips into bytes, in any line code and bit order.
///
/// Chips come at least 2 clocks apart, and also between packets. Latency: 1 clock.
#[derive(Module)]
pub struct LineDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// The chips belong to a packet. It is low for at least a clock between two.
    pub open: Input<bool>,
    /// The decoded bytes, with any whitening still on them.
    pub bytes: StreamThrough,
    /// High for one clock: a chip has broken the code.
    pub violated: OutputReg<bool>,
    manchester: Option<ManchesterDecoder>,
    differential: Option<DifferentialDecoder>,
    three_of_six: Option<ThreeOfSixDecoder>,
    uart: Option<UartDecoder>,
    pwm: Option<PwmDecoder>,
    symbol: Symbol,
    /// The last symbols, newest lowest.
    gathered: Reg,
    /// Symbols of the byte in progress. It wraps.
    count: Reg,
    /// `gathered` has just become a byte.
    is_full: Reg<bool>,
    /// With the low bit first: the first 0 to 8 bits of `gathered`, in the opposite order.
    mirrored: Vec<Wire>,
    is_low_bit_first: Const<bool>,
    symbol_bits: Const,
    last_symbol: Const,
}

impl LineDecoder {
    /// Clocks from a chip to its byte or its violation.
    pub const LATENCY: usize = 1;

    pub fn new(code: LineCode, order: BitOrder) -> Self {
        let is_grouped = code == LineCode::ThreeOfSix;
        let symbol_bits = if is_grouped { ThreeOfSixDecoder::SYMBOL_BITS } else { 1 };
        let (last_symbol, is_low_bit_first) = (8 / symbol_bits - 1, order == BitOrder::Lsb);
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            bytes: StreamThrough::new(unsigned(8)),
            violated: OutputReg::default(),
            manchester: matches!(code, LineCode::Manchester10 | LineCode::Manchester01)
                .then(|| ManchesterDecoder::new(code == LineCode::Manchester01)),
            differential: (code == LineCode::DifferentialManchester).then(Default::default),
            three_of_six: is_grouped.then(Default::default),
            uart: (code == LineCode::Uart).then(Default::default),
            pwm: (code == LineCode::Pwm).then(Default::default),
            symbol: Symbol::new(symbol_bits),
            gathered: Reg::new(unsigned(8)),
            count: Reg::new(Format::up_to(last_symbol)),
            is_full: Reg::default(),
            mirrored: several(if is_low_bit_first { 8 + 1 } else { 1 }, || Wire::new(unsigned(8))),
            is_low_bit_first: Const::new(is_low_bit_first),
            symbol_bits: Const::count(symbol_bits),
            last_symbol: Const::count(last_symbol),
        }
    }
}

impl Logic for LineDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let open = self.open.val();

        // Symbols. Without a code, they are the chips.
        self.symbol.valid.next = self.chips.valid.val();
        self.symbol.value.next = self.chips.data.val().to_bits();
        self.symbol.violated.next = false;
        if let Some(code) = &mut self.manchester {
            Stream::join(&mut self.chips, &mut code.chips);
            code.open.next = open;
            Symbol::join(&mut code.symbol, &mut self.symbol);
        }
        if let Some(code) = &mut self.differential {
            Stream::join(&mut self.chips, &mut code.chips);
            code.open.next = open;
            Symbol::join(&mut code.symbol, &mut self.symbol);
        }
        if let Some(code) = &mut self.three_of_six {
            Stream::join(&mut self.chips, &mut code.chips);
            code.open.next = open;
            Symbol::join(&mut code.symbol, &mut self.symbol);
        }
        if let Some(code) = &mut self.uart {
            Stream::join(&mut self.chips, &mut code.chips);
            code.open.next = open;
            Symbol::join(&mut code.symbol, &mut self.symbol);
        }
        if let Some(code) = &mut self.pwm {
            Stream::join(&mut self.chips, &mut code.chips);
            code.open.next = open;
            code.has_byte.next = self.is_full.val();
            Symbol::join(&mut code.symbol, &mut self.symbol);
        }

        // Bytes.
        let symbol = &self.symbol;
        let is_void = if let Some(code) = &self.pwm { !open || code.restart.val() } else { !open };
        if symbol.valid.val() {
            self.gathered.next =
                (self.gathered.val() << self.symbol_bits.val()) | symbol.value.val();
            self.count.next = self.count.val() + 1;
        }
        if is_void {
            self.count.next = 0;
        }
        self.violated.next = open && symbol.violated.val();
        self.is_full.next = open
            && symbol.valid.val()
            && !symbol.violated.val()
            && self.count.val() == self.last_symbol.val();
        self.mirrored[0].next = 0;
        for n in 0..self.mirrored.len() - 1 {
            self.mirrored[n + 1].next =
                (self.mirrored[n].val() << 1) | self.gathered.val().get_bit(n as i64).to_bits();
        }
        self.bytes.valid.next = self.is_full.val();
        self.bytes.data.next = if self.is_low_bit_first.val() {
            self.mirrored[self.mirrored.len() - 1].val()
        } else {
            self.gathered.val()
        };
    }
}
