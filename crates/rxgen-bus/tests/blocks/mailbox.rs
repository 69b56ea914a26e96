use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_bus::{Mailbox, MailboxShape};
use rxgen_testkit::Bench;

const SHAPE: MailboxShape = MailboxShape { longest_frame: 32 };

/// The oldest slot must hold these bytes at its start, and these at its end.
fn take(bench: &mut Bench<Mailbox>, (bytes, label): (Vec<u8>, Vec<u8>)) {
    for (place, byte) in bytes.into_iter().enumerate().chain((SHAPE.label_place()..).zip(label)) {
        bench.place.next = place as i64;
        bench.clock();
        assert_eq!(bench.octet.val(), i64::from(byte), "at {place}");
    }
    bench.remove.next = true;
    bench.clock();
    bench.remove.next = false;
}

#[test]
fn frames_keep_their_order_bytes_and_labels_and_wait_while_it_is_full() {
    let (mut bench, mut random) = (Bench::new(Mailbox::new(SHAPE)), ChaCha8Rng::seed_from_u64(1));
    let mut kept = VecDeque::new();
    for length in (1..=SHAPE.longest_frame).rev().step_by(2).chain([1]) {
        let bytes: Vec<u8> = (0..length).map(|_| random.random()).collect();
        let words: [u32; MailboxShape::LABEL_WORDS - 1] = random.random();
        let is_discarded = random.random_bool(0.2);
        bench.label.iter_mut().zip(words).for_each(|(port, word)| port.next = word.into());
        bench.discard.next = is_discarded;
        for (place, &byte) in bytes.iter().enumerate() {
            (bench.tdata.next, bench.tlast.next, bench.tvalid.next) =
                (byte.into(), place + 1 == length, true);
            bench.settle();
            if kept.len() == SHAPE.slots() {
                assert!(!bench.tready.val());
                take(&mut bench, kept.pop_front().unwrap());
            }
            let mut waited = 0;
            while !bench.tready.val() {
                bench.clock();
                waited += 1;
            }
            assert_eq!(waited, if place + 1 == length { MailboxShape::LABEL_BYTES } else { 0 });
            bench.clock();
            bench.tvalid.next = false;
            (0..random.random_range(0..2)).for_each(|_| bench.clock());
        }
        let label = [length as u32].into_iter().chain(words).flat_map(u32::to_le_bytes).collect();
        kept.extend((!is_discarded).then_some((bytes, label)));
        assert_eq!(bench.waiting.val(), kept.len() as i64);
    }
    kept.into_iter().chain([Default::default()]).for_each(|frame| take(&mut bench, frame));
    assert_eq!(bench.waiting.val(), 0);
    bench.assert_verilog_agrees();
}
