use std::f64::consts::FRAC_1_SQRT_2;

use rxgen_hdl::prelude::*;

use crate::standard::{LONGEST_PSDU, SFD, symbol_zero_bits};
use rxgen_receiver::{Transmitter, TransmitterPorts, deref_to_ports};

const AMPLITUDE: f64 = 32767.0;

/// IEEE 802.15.4 O-QPSK transmitter for 2.4 GHz, with half-sine pulses at 4 MS/s and full scale.
///
/// Takes a PSDU, FCS included, and sends it after a preamble, the SFD and its length. It holds the
/// whole PSDU first, and drops any bytes past the 127th. A frame of n bytes has 128 (n + 6) + 2 samples.
#[derive(Module)]
pub struct OqpskTransmitter {
    #[flatten]
    ports: TransmitterPorts,
    psdu: Ram,
    length: Reg,
    sending: Reg<bool>,
    /// From the top: the octet (8 bits), its symbol (1), the chip (5) and the sample within it (1).
    place: Reg,
    /// Bit n: `place` has held for n + 1 clocks.
    settled: Reg,
    octet: Wire,
    symbol: Reg,
    chip: Wire<bool>,
    previous_chip: Reg<bool>,
    ended: Wire<bool>,
    /// The pulse of this chip, and of the one before.
    rising: Wire,
    falling: Wire,
    chips: Const,
    delimiter: Const,
    longest: Const,
    peak: Const,
    shoulder: Const,
}

impl Default for OqpskTransmitter {
    fn default() -> Self {
        Self {
            ports: TransmitterPorts::default(),
            psdu: Ram::new(7, unsigned(8)),
            length: Reg::new(unsigned(7)),
            sending: Reg::default(),
            place: Reg::new(unsigned(15)),
            settled: Reg::new(unsigned(2)),
            octet: Wire::new(unsigned(8)),
            symbol: Reg::data(unsigned(4)),
            chip: Wire::default(),
            previous_chip: Reg::default(),
            ended: Wire::default(),
            rising: Wire::new(unsigned(16)),
            falling: Wire::new(unsigned(16)),
            chips: Const::new(symbol_zero_bits()),
            delimiter: Const::new(SFD.into()),
            longest: Const::count(LONGEST_PSDU),
            peak: Const::new(AMPLITUDE as i64),
            shoulder: Const::new((AMPLITUDE * FRAC_1_SQRT_2).round() as i64),
        }
    }
}

deref_to_ports!(OqpskTransmitter, TransmitterPorts);

impl Transmitter for OqpskTransmitter {
    fn clocks_per_sample(&self) -> usize {
        3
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
        self.s_axis_tready.next = !self.sending.val();
        self.psdu.write_enable.next = self.s_axis_tvalid.val() && !self.sending.val();
        self.psdu.write_address.next = self.length.val();
        self.psdu.write_data.next = self.s_axis_tdata.val();
        if self.s_axis_tvalid.val() && !self.sending.val() {
            self.length.next =
                self.length.val() + (self.length.val() != self.longest.val()).to_bits();
            self.sending.next = self.s_axis_tlast.val();
        }

        self.psdu.read_enable.next = self.sending.val();
        self.psdu.read_address.next = (self.place.val() >> 7) - 6;
        self.octet.next = self.psdu.read_data.val();
        if (self.place.val() >> 7) < 4 {
            self.octet.next = 0;
        } else if (self.place.val() >> 7) == 4 {
            self.octet.next = self.delimiter.val();
        } else if (self.place.val() >> 7) == 5 {
            self.octet.next = self.length.val();
        }
        self.symbol.next = self.octet.val() >> ((self.place.val() >> 4) & 4);
        // Symbols are rotations of one sequence; from 8 on, the odd chips are inverted.
        self.chip.next =
            self.chips.val().get_bit(((self.place.val() >> 1) - (self.symbol.val() << 2)) & 31)
                ^ (self.symbol.val().get_bit(3) && self.place.val().get_bit(1));
        self.ended.next = (self.place.val() >> 7) == self.length.val() + 6;

        self.rising.next = 0;
        if self.place.val().get_bit(0) && !self.ended.val() {
            self.rising.next = -self.shoulder.val();
            if self.chip.val() {
                self.rising.next = self.shoulder.val();
            }
        }
        match ((self.place.val() & 1) << 1) | self.previous_chip.val().to_bits() {
            0 => self.falling.next = -self.peak.val(),
            1 => self.falling.next = self.peak.val(),
            2 => self.falling.next = -self.shoulder.val(),
            _ => self.falling.next = self.shoulder.val(),
        }
        if self.place.val() < 2 {
            self.falling.next = 0;
        }

        self.settled.next = (self.settled.val() << 1) | self.sending.val().to_bits();
        if self.m_axis_tready.val() {
            self.m_axis_tvalid.next = false;
        }
        if self.settled.val() == 3 && (self.m_axis_tready.val() || !self.m_axis_tvalid.val()) {
            self.m_axis_tvalid.next = true;
            self.m_axis_tlast.next = false;
            self.m_axis_tdata.next = (self.falling.val() << 16) | self.rising.val();
            if self.place.val().get_bit(1) {
                self.m_axis_tdata.next = (self.rising.val() << 16) | self.falling.val();
            }
            self.settled.next = 0;
            self.place.next = self.place.val() + 1;
            if self.place.val().get_bit(0) {
                self.previous_chip.next = self.chip.val();
                if self.ended.val() {
                    self.m_axis_tlast.next = true;
                    self.sending.next = false;
                    self.length.next = 0;
                    self.place.next = 0;
                }
            }
        }
    }
}
