use std::f64::consts::FRAC_1_SQRT_2;

use rxgen_hdl::prelude::*;
use rxgen_receiver::{Transmitter, TransmitterPorts, deref_to_ports};

use super::formats::{CHIP_INDEX, LENGTH, OCTET, ROTATION_BITS, SYMBOL};
use crate::standard::{HEADER_SYMBOLS, LONGEST_PSDU, PREAMBLE_SYMBOLS};
use crate::standard::{SAMPLES_PER_SYMBOL, SFD, symbol_zero_bits};

/// Full scale.
const AMPLITUDE: f64 = i16::MAX as f64;
/// Clocks from a new place to its chip: one to read the octet, and one to pick the symbol.
const SETTLING_CLOCKS: usize = 2;
/// I or Q, as the bits of a half of m_axis_tdata.
const PART: Format = unsigned(16);
const HEADER_OCTETS: usize = HEADER_SYMBOLS / 2;
const SAMPLES_PER_OCTET: usize = 2 * SAMPLES_PER_SYMBOL;

/// IEEE 802.15.4 O-QPSK transmitter for 2.4 GHz, with half-sine pulses at 4 MS/s and full scale.
///
/// Takes a PSDU, FCS included, and sends it after a preamble, the SFD and its length. It holds the
/// whole PSDU first, and drops any bytes past the 127th. A frame of n bytes has 128 (n + 6) + 2
/// samples. Latency: 4 clocks from the offer of the last byte to that of the first sample.
#[derive(Module)]
pub struct OqpskTransmitter {
    #[flatten]
    ports: TransmitterPorts,
    psdu: Ram,
    length: Reg,
    sending: Reg<bool>,
    /// Samples since the frame began. From the top: the octet (8 bits), its symbol (1), the chip (5)
    /// and the sample within that (1).
    place: Reg,
    /// Bit n: `place` has held for n + 1 clocks.
    settled: Reg,
    symbol: Reg,
    previous_chip: Reg<bool>,
    /// The pulse of this chip, and of the one before, as the bits of a 16-bit part.
    rising: Wire,
    falling: Wire,
    /// Bit n is chip n of symbol 0.
    sequence: Const,
    /// Each symbol rotates it by 2^ROTATION_BITS more chips.
    rotation_bits: Const,
    chip_mask: Const,
    delimiter: Const,
    longest: Const,
    preamble_octets: Const,
    header_octets: Const,
    /// The bits of `place` below the octet.
    octet_bits: Const,
    symbol_bits: Const,
    part_bits: Const,
    all_settled: Const,
    /// A pulse's samples are 0, shoulder, peak and shoulder.
    peak: Const,
    shoulder: Const,
}

impl OqpskTransmitter {
    pub const CLOCKS_PER_SAMPLE: usize = SETTLING_CLOCKS + 1;
    /// Clocks from the offer of the last byte to that of the first sample.
    pub const LATENCY: usize = 1 + Self::CLOCKS_PER_SAMPLE;
}

impl Default for OqpskTransmitter {
    fn default() -> Self {
        let settled = unsigned(SETTLING_CLOCKS);
        Self {
            ports: TransmitterPorts::default(),
            psdu: Ram::new(LENGTH.bits(), OCTET),
            length: Reg::new(LENGTH),
            sending: Reg::default(),
            place: Reg::new(Format::up_to((HEADER_OCTETS + LONGEST_PSDU) * SAMPLES_PER_OCTET + 1)),
            settled: Reg::new(settled),
            symbol: Reg::data(SYMBOL),
            previous_chip: Reg::default(),
            rising: Wire::new(PART),
            falling: Wire::new(PART),
            sequence: Const::hex(symbol_zero_bits()),
            rotation_bits: Const::count(ROTATION_BITS),
            chip_mask: Const::hex(CHIP_INDEX.max()),
            delimiter: Const::hex(SFD.into()),
            longest: Const::count(LONGEST_PSDU),
            preamble_octets: Const::count(PREAMBLE_SYMBOLS / 2),
            header_octets: Const::count(HEADER_OCTETS),
            octet_bits: Const::count(SAMPLES_PER_OCTET.ilog2() as usize),
            symbol_bits: Const::count(SYMBOL.bits()),
            part_bits: Const::count(PART.bits()),
            all_settled: Const::hex(settled.max()),
            peak: Const::new(AMPLITUDE as i64),
            shoulder: Const::new((AMPLITUDE * FRAC_1_SQRT_2).round() as i64),
        }
    }
}

deref_to_ports!(OqpskTransmitter, TransmitterPorts);

impl Transmitter for OqpskTransmitter {
    fn clocks_per_sample(&self) -> usize {
        Self::CLOCKS_PER_SAMPLE
    }

    fn lead_samples(&self) -> usize {
        0
    }

    fn level(&self) -> f64 {
        AMPLITUDE
    }
}

impl Logic for OqpskTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        // Take the PSDU.
        let (sending, length) = (self.sending.val(), self.length.val());
        let taking = self.s_axis_tvalid.val() && !sending;
        self.s_axis_tready.next = !sending;
        self.psdu.write_enable.next = taking;
        self.psdu.write_address.next = length;
        self.psdu.write_data.next = self.s_axis_tdata.val();
        if taking {
            self.length.next = length + (length != self.longest.val()).to_bits();
            self.sending.next = self.s_axis_tlast.val();
        }

        // From the place to its octet, symbol and chip.
        let place = self.place.val();
        let (octet_count, chip_count) = (place >> self.octet_bits.val(), place >> 1);
        let upper_symbol = place.get_bit(self.octet_bits.val() - 1);
        let (odd_chip, second_sample) = (chip_count.get_bit(0), place.get_bit(0));
        self.psdu.read_enable.next = sending;
        self.psdu.read_address.next = octet_count - self.header_octets.val();
        let octet = if octet_count < self.preamble_octets.val() {
            0
        } else if octet_count == self.preamble_octets.val() {
            self.delimiter.val()
        } else if octet_count == self.header_octets.val() - 1 {
            length
        } else {
            self.psdu.read_data.val()
        };
        self.symbol.next = if upper_symbol { octet >> self.symbol_bits.val() } else { octet };
        // Symbols rotate one sequence by 4 chips at a time; from 8 on, the odd chips are inverted.
        let symbol = self.symbol.val();
        let rotated = (chip_count - (symbol << self.rotation_bits.val())) & self.chip_mask.val();
        let inverted = symbol.get_bit(self.symbol_bits.val() - 1) && odd_chip;
        let chip = self.sequence.val().get_bit(rotated) ^ inverted;
        // After the last chip, only its pulse is left to fall.
        let ended = octet_count == length + self.header_octets.val();

        // The two pulses that overlap here.
        let (peak, shoulder) = (self.peak.val(), self.shoulder.val());
        self.rising.next = 0;
        if second_sample && !ended {
            self.rising.next = if chip { shoulder } else { -shoulder };
        }
        if chip_count == 0 {
            self.falling.next = 0;
        } else if second_sample {
            self.falling.next = if self.previous_chip.val() { shoulder } else { -shoulder };
        } else {
            self.falling.next = if self.previous_chip.val() { peak } else { -peak };
        }

        // Offer the sample. Even chips are on I, in the low half, and odd ones on Q.
        let (rising, falling) = (self.rising.val(), self.falling.val());
        let has_room = self.m_axis_tready.val() || !self.m_axis_tvalid.val();
        self.settled.next = (self.settled.val() << 1) | sending.to_bits();
        if self.m_axis_tready.val() {
            self.m_axis_tvalid.next = false;
        }
        if self.settled.val() == self.all_settled.val() && has_room {
            self.m_axis_tvalid.next = true;
            self.m_axis_tlast.next = false;
            let in_phase = if odd_chip { falling } else { rising };
            let quadrature = if odd_chip { rising } else { falling };
            self.m_axis_tdata.next = (quadrature << self.part_bits.val()) | in_phase;
            self.settled.next = 0;
            self.place.next = place + 1;
            if second_sample {
                self.previous_chip.next = chip;
                if ended {
                    self.m_axis_tlast.next = true;
                    self.sending.next = false;
                    self.length.next = 0;
                    self.place.next = 0;
                }
            }
        }
    }
}
