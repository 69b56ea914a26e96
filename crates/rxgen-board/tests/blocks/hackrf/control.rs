use rxgen_board::hackrf::{Registers, Starter};
use rxgen_testkit::Bench;

/// Gives the reply's last byte.
fn transfer(registers: &mut Bench<Registers>, command: u8, value: u8) -> u8 {
    let (word, mut reply) = (u32::from_be_bytes([0, command, value, 0]), 0);
    for bit in (0..24).rev() {
        reply = reply << 1 | u8::from(registers.data_out.val());
        (registers.starting.next, registers.data_in.next) = (bit == 23, word >> bit & 1 == 1);
        registers.clock();
    }
    reply
}

#[test]
fn only_the_firmwares_six_addresses_hold_a_value() {
    let mut registers = Bench::new(Registers::default());
    for address in 0..128 {
        transfer(&mut registers, 0x80 | address, 0xb5 ^ address);
    }
    for address in 0..20 {
        let expected = if (1..=6).contains(&address) { 0xb5 ^ address } else { 0 };
        assert_eq!(transfer(&mut registers, address, 0xff), expected);
    }
    for (control, step, side) in [
        (0, 0, None),
        (0x84, 0x81, None),
        (2, 1, Some(false)),
        (7, 0, Some(true)),
        (1, 0x40, Some(false)),
        (1, 0xc0, Some(true)),
    ] {
        transfer(&mut registers, 0x81, control);
        transfer(&mut registers, 0x83, step);
        assert_eq!(registers.shifting.val().then(|| registers.upward.val()), side);
        assert_eq!(registers.awaits_trigger.val(), control >= 0x80);
    }
    for (value, pace) in [0, 0, 0, 0, 1, 2, 2, 2].into_iter().enumerate() {
        transfer(&mut registers, 0x82, value as u8);
        assert_eq!(registers.pace.val(), pace);
    }
    registers.assert_verilog_agrees();
}

#[test]
fn a_trigger_counts_only_while_the_host_listens_and_until_it_stops() {
    let mut starter = Bench::new(Starter::default());
    for (listening, awaits_trigger, trigger, runs) in [
        (false, false, false, false),
        (true, false, false, true),
        (false, true, true, false),
        (true, true, false, false),
        (true, true, true, true),
        (true, true, false, true),
        (false, true, false, false),
        (true, true, false, false),
    ] {
        (starter.listening.next, starter.awaits_trigger.next, starter.trigger.next) =
            (listening, awaits_trigger, trigger);
        (0..Starter::LATENCY).for_each(|_| starter.clock());
        assert_eq!(starter.halted.val(), !runs);
    }
    starter.assert_verilog_agrees();
}
