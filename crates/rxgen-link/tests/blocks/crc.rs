use crc::{Algorithm, Crc, Width};
use proptest::prelude::*;
use rxgen_link::crc::CrcRegister;
use rxgen_testkit::{Bench, for_all, with_gaps};

/// The same CRC in a wider type, so that one function tests all.
fn widened<W: Width + Copy + Into<u64>>(narrow: Algorithm<W>) -> &'static Algorithm<u64> {
    let Algorithm { width, refin, refout, .. } = narrow;
    let [poly, init, xorout, check, residue] =
        [narrow.poly, narrow.init, narrow.xorout, narrow.check, narrow.residue].map(Into::into);
    Box::leak(Box::new(Algorithm { width, poly, init, refin, refout, xorout, check, residue }))
}

/// Feeds the low `bits` of `value` in the CRC's bit order, a word every `clocks`.
fn feed(block: &mut Bench<CrcRegister>, reflected: bool, value: u64, bits: usize, clocks: usize) {
    let step = block.words.data.format().bits();
    for place in (0..bits).step_by(step) {
        let word = value >> if reflected { place } else { bits - step - place };
        for clock in 0..clocks {
            block.words.offer((clock == 0).then_some(word as i64));
            block.clock();
        }
    }
}

fn checked(algorithm: &'static Algorithm<u64>, word_bits: usize) -> Bench<CrcRegister> {
    let mut block = Bench::new(CrcRegister::new(algorithm, word_bits).with_reset());
    let width = usize::from(algorithm.width);
    let message = with_gaps(any::<u8>(), 9, CrcRegister::LATENCY);
    for_all(8, (message, prop::option::of(0..width)), |(message, wrong_bit)| {
        let mut sent = Vec::new();
        for (byte, clocks) in message {
            feed(&mut block, algorithm.refin, byte.into(), 8, clocks);
            sent.push(byte);
            let expected = Crc::<u64>::new(algorithm).checksum(&sent) ^ algorithm.xorout;
            assert_eq!(block.remainder.val() as u64, expected);
        }
        if width % word_bits == 0 {
            let error = wrong_bit.map_or(0, |bit| 1 << bit);
            let check = Crc::<u64>::new(algorithm).checksum(&sent) ^ error;
            feed(&mut block, algorithm.refin, check, width, CrcRegister::LATENCY);
            assert_eq!(block.passed.val(), wrong_bit.is_none());
        }
        block.restart.next = true;
        block.words.offer(Some(1));
        block.clock();
        block.restart.next = false;
    });
    block
}

#[test]
fn the_register_agrees_with_the_crc_crate() {
    for algorithm in [
        widened(crc::CRC_5_USB),
        widened(crc::CRC_7_MMC),
        widened(crc::CRC_16_IBM_SDLC),
        widened(crc::CRC_16_KERMIT),
        widened(crc::CRC_16_IBM_3740),
        widened(crc::CRC_16_EN_13757),
        widened(crc::CRC_24_BLE),
        widened(crc::CRC_32_ISCSI),
        widened(crc::CRC_40_GSM),
    ] {
        for word_bits in [1, 2, 4, 8] {
            checked(algorithm, word_bits);
        }
    }
    checked(widened(crc::CRC_16_KERMIT), 4).assert_verilog_agrees();
    checked(widened(crc::CRC_16_IBM_3740), 1).assert_verilog_agrees();
}
