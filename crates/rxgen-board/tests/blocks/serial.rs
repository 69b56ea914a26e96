use proptest::prelude::*;
use rxgen_board::{FramePrinter, SerialReceiver, SerialTransmitter};
use rxgen_testkit::{Bench, for_all};

const CLOCKS_PER_BIT: usize = 25;

/// The start bit, the data from the lowest bit up, and the stop bit.
fn symbol(byte: u8, stop: bool) -> impl Iterator<Item = bool> {
    [false].into_iter().chain((0..8).map(move |bit| byte >> bit & 1 == 1)).chain([stop])
}

/// What a receiver makes of a line whose bits last this many clocks.
fn listen(receiver: &mut Bench<SerialReceiver>, bits: &[bool], clocks_per_bit: f64) -> Vec<u8> {
    let mut step = |clock: usize| {
        receiver.line.next = *bits.get((clock as f64 / clocks_per_bit) as usize).unwrap_or(&true);
        receiver.clock();
        receiver.bytes.peek().map(|byte| byte as u8)
    };
    (0..(bits.len() + 12) * CLOCKS_PER_BIT).filter_map(&mut step).collect()
}

#[test]
fn the_receiver_reads_bytes_back_to_back_at_a_rate_that_is_3_percent_off() {
    let mut receiver = Bench::new(SerialReceiver::new(CLOCKS_PER_BIT));
    for stretch in [0.97, 1.0, 1.03] {
        for_all(
            2,
            prop::collection::vec(prop_oneof![any::<u8>(), Just(0), Just(255)], 6),
            |bytes| {
                let bits: Vec<bool> = bytes.iter().flat_map(|&byte| symbol(byte, true)).collect();
                assert_eq!(listen(&mut receiver, &bits, stretch * CLOCKS_PER_BIT as f64), bytes);
            },
        );
    }
    assert!(listen(&mut receiver, &[false], 5.0).is_empty(), "a glitch");
    let broken: Vec<bool> = symbol(0x55, false).collect();
    assert!(!listen(&mut receiver, &broken, CLOCKS_PER_BIT as f64).contains(&0x55), "no stop bit");
    receiver.assert_verilog_agrees();
}

#[test]
fn the_transmitter_holds_each_bit_for_its_time() {
    let mut transmitter = Bench::new(SerialTransmitter::new(CLOCKS_PER_BIT));
    for_all(8, any::<u8>(), |byte| {
        assert!(transmitter.ready.val() && transmitter.line.val());
        transmitter.bytes.offer(Some(byte.into()));
        for bit in symbol(byte, true).flat_map(|bit| [bit; CLOCKS_PER_BIT]) {
            transmitter.clock();
            transmitter.bytes.offer(None);
            assert_eq!((transmitter.line.val(), transmitter.ready.val()), (bit, false));
        }
        transmitter.clock();
    });
    transmitter.assert_verilog_agrees();
}

#[test]
fn the_printer_gives_a_line_of_hex_however_slow_the_port() {
    let mut printer = Bench::new(FramePrinter::new(17));
    let frames = (prop::collection::vec(any::<u8>(), 1..5), any::<[u8; 17]>(), 1..5_usize);
    for_all(8, frames, |(bytes, digits, slowness)| {
        let digits = digits.map(|digit| digit & 15);
        printer.trailer.iter_mut().zip(digits).for_each(|(port, digit)| port.next = digit.into());
        let (mut rest, mut line) = (&bytes[..], String::new());
        for clock in 0..1000 {
            let Some(&byte) = rest.first() else { break };
            (printer.tdata.next, printer.tlast.next) = (byte.into(), rest.len() == 1);
            (printer.tvalid.next, printer.port_ready.next) = (true, clock % slowness == 0);
            rest = &rest[usize::from(printer.tready.val())..];
            printer.clock();
            line.extend(printer.characters.peek().map(|code| char::from(code as u8)));
        }
        let text: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let trailer: String = digits.iter().map(|digit| format!("{digit:x}")).collect();
        assert_eq!(line, format!("{text} {trailer}\r\n"));
    });
    printer.assert_verilog_agrees();
}
