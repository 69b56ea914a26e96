use rxgen_hdl::prelude::*;

/// The firmware uses the addresses from 1 to this.
const LAST_ADDRESS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Phase {
    Command,
    Value,
    Reply,
}

/// The registers that the HackRF Pro's firmware writes and reads over SPI, in mode 3.
///
/// A transfer has a write flag and a 7-bit address, a value, and a byte in which the register is sent
/// back. It runs on the SPI clock, because the firmware also writes while it changes the ADC's. It
/// needs no reset. Latency: a write acts with the value's last bit.
#[derive(Module)]
pub struct Registers {
    /// This edge is a transfer's first, or belongs to another chip's.
    pub starting: Input<bool>,
    /// The microcontroller's bits, top bit first.
    pub data_in: Input<bool>,
    /// To be sent from the next falling edge on.
    pub data_out: Output<bool>,
    /// Move the spectrum: bit 6 of register 3, or bit 1 of register 1, where older firmware has it.
    pub shifting: Output<bool>,
    /// Move it up, not down: bit 7 of register 3, or bit 2 of register 1.
    pub upward: Output<bool>,
    /// From register 2: 0, 1 or 2 for a host's rate of an 8th, a 16th or a 32nd of the ADC's.
    pub pace: Output,
    /// Bit 7 of register 1.
    pub awaits_trigger: Output<bool>,
    phase: Reg<Phase>,
    /// Of this byte: how many bits have come, and their values.
    count: Reg,
    recent: Reg,
    is_write: Reg<bool>,
    /// It is 0 in place of any address over 7.
    address: Reg,
    /// From address 1 on.
    values: Vec<Reg>,
    chosen: Wire,
}

impl Default for Registers {
    fn default() -> Self {
        Self {
            starting: Input::default(),
            data_in: Input::default(),
            data_out: Output::default(),
            shifting: Output::default(),
            upward: Output::default(),
            pace: Output::new(unsigned(2)),
            awaits_trigger: Output::default(),
            phase: Reg::default(),
            count: Reg::new(unsigned(3)),
            recent: Reg::data(unsigned(7)),
            is_write: Reg::default(),
            address: Reg::new(Format::up_to(LAST_ADDRESS)),
            values: several(LAST_ADDRESS, || Reg::new(unsigned(8))),
            chosen: Wire::new(unsigned(8)),
        }
    }
}

impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        let byte = (self.recent.val() << 1) | self.data_in.val().to_bits();
        self.recent.next = byte;
        self.count.next = self.count.val() + 1;
        if self.starting.val() {
            self.count.next = 1;
            self.phase.next = Phase::Command;
        } else if self.count.val() == 7 && self.phase.val() == Phase::Command {
            self.phase.next = Phase::Value;
            self.is_write.next = byte.get_bit(7);
            self.address.next = if (byte & 0x78) == 0 { byte } else { 0 };
        } else if self.count.val() == 7 && self.phase.val() == Phase::Value {
            self.phase.next = Phase::Reply;
            for n in 0..self.values.len() {
                if self.is_write.val() && self.address.val() == 1 + n as i64 {
                    self.values[n].next = byte;
                }
            }
        }

        self.chosen.next = 0;
        for n in 0..self.values.len() {
            if self.address.val() == 1 + n as i64 {
                self.chosen.next = self.values[n].val();
            }
        }
        self.data_out.next = self.chosen.val().get_bit(self.count.val() ^ 7);

        let (control, step) = (self.values[0].val(), self.values[2].val());
        let rate_bits = self.values[1].val() & 7;
        self.shifting.next = step.get_bit(6) || control.get_bit(1);
        self.upward.next = if step.get_bit(6) { step.get_bit(7) } else { control.get_bit(2) };
        self.pace.next = if rate_bits > 4 { 2 } else { (rate_bits == 4).to_bits() };
        self.awaits_trigger.next = control.get_bit(7);
    }
}
