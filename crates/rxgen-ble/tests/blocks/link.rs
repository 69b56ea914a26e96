use proptest::prelude::*;
use rxgen_ble::Ble;
use rxgen_ble::method::{FIRST_PLACE, Gear};
use rxgen_ble::rtl::{AddressCheck, Overrides, PduDeframer};
use rxgen_ble::standard::{Code, Phy, index_beside, known_bit, whitening};
use rxgen_testkit::{Bench, for_all};

use crate::rig::{ADDRESSES, code, sealed};

#[test]
fn the_check_bears_one_wrong_decision_and_shifts_the_gears() {
    let mut block = Bench::new(AddressCheck::default());
    let wrong = prop::collection::btree_set(FIRST_PLACE..32, 0..4);
    for_all(
        40,
        (any::<u32>(), wrong, any::<bool>(), -3..12_i64),
        |(address, wrong, is_noisy, astray)| {
            (block.access_address.next, block.is_noisy.next) = (address.into(), is_noisy);
            block.restart.next = true;
            block.clock();
            block.restart.next = false;
            for place in FIRST_PLACE..32 {
                block.bits.offer(None);
                (0..2).for_each(|_| block.clock());
                let flaws = wrong.range(0..).filter(|&&earlier| earlier < place).count();
                assert_eq!(block.is_confirming.val(), flaws < 2);
                if flaws < 2 {
                    let gear = [Gear::Seize, Gear::Settle, Gear::Fast]
                        [usize::from(place >= -1) + usize::from(place >= 2)];
                    assert_eq!(
                        (block.known.val(), block.gear.val()),
                        (known_bit(address, place), gear)
                    );
                }
                block.is_astray.next = place == astray;
                block.bits.offer(Some(known_bit(address, place) ^ wrong.contains(&place)));
                block.clock();
            }
            let flaws = wrong.range(0..).count();
            let has_flaw = flaws > 0 || (0..4).contains(&astray);
            assert_eq!((block.matched.val(), block.has_flaw.val()), (flaws < 2, has_flaw));
            block.bits.offer(None);
            block.clock();
            assert_eq!(block.gear.val() == Gear::Slow, !has_flaw && is_noisy);
        },
    );
}

fn mirrored(crc_init: u32) -> i64 {
    (crc_init.reverse_bits() >> 8).into()
}

#[test]
fn the_deframer_dewhitens_checks_and_mends_only_a_weak_last_bit() {
    for is_whitened in [true, false] {
        let mut block = Bench::new(PduDeframer::new(is_whitened));
        let from_end = prop_oneof![Just(None), Just(Some(1)), (2..24_usize).prop_map(Some)];
        let cases = (0..40_usize, 0..1_u32 << 24, 0..6_usize, from_end, any::<[bool; 2]>());
        for_all(30, cases, |(index, crc_init, payload, from_end, [is_unsure, is_foreign])| {
            let code = Code { index, crc_init, is_whitened, ..code(ADDRESSES[0]) };
            let bytes = sealed(code, payload);
            let mut bits = code.bits(Phy::OneMega, &bytes).split_off(40);
            from_end.inspect(|back| bits[8 * bytes.len() - back] ^= true);
            block.seed.iter_mut().for_each(|seed| seed.next = whitening(index).seed.into());
            block.crc_seed.next = mirrored(crc_init);
            (block.is_unsure.next, block.is_foreign.next) = (is_unsure, is_foreign);
            let (mut received, mut outcome) = (Vec::new(), None);
            for clock in 0..4 * (bits.len() + 1) {
                block.matched.next = clock == 1;
                block.bits.offer((clock % 4 == 0 && clock > 0).then(|| bits[clock / 4 - 1]));
                block.clock();
                if let Some(byte) = block.frame.bytes.peek() {
                    received.push(byte as u8);
                    outcome = block.frame.last.val().then(|| !block.frame.failed.val());
                }
            }
            let is_whole = from_end.is_none() || from_end == Some(1) && is_unsure;
            assert_eq!(outcome, Some(is_whole && !is_foreign));
            assert_eq!(received == bytes, is_whole);
        });
        if is_whitened {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn an_input_other_than_zero_overrides_its_setting() {
    let mut block = Bench::new(Overrides::new(&Ble { steps: vec![1], ..Ble::default() }));
    for select in 0..64 {
        block.channel_select.next = select as i64;
        block.clock();
        let index = if (1..=40).contains(&select) { select - 1 } else { 37 };
        assert_eq!(
            block.seed.val(),
            i64::from(whitening(index_beside(index, 1).unwrap_or(index)).seed)
        );
    }
    for (inputs, address, crc_init) in [
        ([0, 0], ADDRESSES[0], 0x55_5555),
        ([0x8000_0000, 0x12_3456], 0x8000_0000, 0x12_3456),
        ([1, 1 << 24], 1, 0),
    ] {
        [block.address_override.next, block.crc_override.next] = inputs;
        block.clock();
        assert_eq!(
            (block.access_address.val(), block.crc_start.val()),
            (address.into(), mirrored(crc_init))
        );
    }
    block.assert_verilog_agrees();
}
