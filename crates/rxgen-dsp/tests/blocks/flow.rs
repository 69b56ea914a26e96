use std::collections::VecDeque;

use proptest::prelude::*;
use rxgen_dsp::{Delay, Fifo, FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

#[test]
fn pacer_gives_each_sample_the_same_clocks() {
    let mut pacer = Bench::new(Pacer::new(6));
    for_all(20, prop::collection::vec((any::<[i16; 2]>(), 0..10), 30), |offers| {
        pacer.reset();
        let mut enabled = Vec::new();
        let mut clock = |pacer: &mut Bench<Pacer>| {
            pacer.clock();
            enabled.extend(pacer.running.val().then(|| pacer.samples.peek()));
        };
        let mut expected = Vec::new();
        for ([re, im], idle) in offers.into_iter().chain([([1, 2], 6)]) {
            pacer.tvalid.next = true;
            pacer.tdata.next = i64::from(re as u16) | i64::from(im as u16) << 16;
            while !pacer.tready.val() {
                clock(&mut pacer);
            }
            clock(&mut pacer);
            pacer.tvalid.next = false;
            (0..idle).for_each(|_| clock(&mut pacer));
            assert_eq!(pacer.tready.val(), idle >= 5);
            expected.extend([Some(Iq::new(re.into(), im.into())), None, None, None, None, None]);
        }
        assert_eq!(enabled, expected);
    });
    pacer.assert_verilog_agrees();
}

#[test]
fn frames_arrive_whole_or_are_dropped_with_notice() {
    let mut buffer = Bench::new(FrameBuffer::new(127));
    let length = prop_oneof![1..10_usize, Just(127)];
    let frame = (length.prop_flat_map(|n| prop::collection::vec(0..256_i64, n)), any::<bool>());
    // The consumer takes a byte every `period` clocks.
    let frames = prop::collection::vec((frame, prop_oneof![Just(1), 2..5_usize, Just(10_000)]), 8);
    let mut drops = 0;
    for_all(20, frames, |frames| {
        let (mut expected, mut seen) = (Vec::new(), Vec::new());
        let mut clock = |buffer: &mut Bench<FrameBuffer>, ready: bool| {
            buffer.tready.next = ready;
            let beat = |b: &FrameBuffer| (b.tdata.val(), b.tlast.val(), b.tuser.val());
            let offered = buffer.tvalid.val().then(|| beat(buffer));
            buffer.clock();
            match offered {
                Some(offered) if ready => seen.push(offered),
                Some(offered) => assert!(buffer.tvalid.val() && beat(buffer) == offered),
                None => {}
            }
        };
        for ((bytes, failed), period) in frames {
            buffer.start.next = true;
            clock(&mut buffer, false);
            buffer.start.next = false;
            let dropped = buffer.overflow.val();
            drops += usize::from(dropped);
            for index in 0..bytes.len() + 4 {
                let (byte, last) = (bytes.get(index).copied(), index + 1 == bytes.len());
                buffer.bytes.offer(byte);
                (buffer.last.next, buffer.failed.next) = (last, failed);
                clock(&mut buffer, (index + 1) % period == 0);
                expected.extend(byte.filter(|_| !dropped).map(|byte| (byte, last, last && failed)));
            }
            assert!(dropped || period > 1 || !buffer.occupied.val());
        }
        (0..130).for_each(|_| clock(&mut buffer, true));
        assert_eq!(seen, expected);
    });
    assert!(drops > 10);
    buffer.assert_verilog_agrees();
}

#[test]
fn the_pacer_and_the_frame_buffer_have_their_latency() {
    let mut pacer = Bench::new(Pacer::new(6));
    let mut buffer = Bench::new(FrameBuffer::new(3));
    (buffer.start.next, buffer.tready.next) = (true, true);
    buffer.clock();
    buffer.start.next = false;
    for clock in 1..6 {
        pacer.tvalid.next = clock == 1;
        pacer.clock();
        assert_eq!(pacer.samples.valid.val(), clock == Pacer::LATENCY);
        buffer.bytes.offer((clock == 1).then_some(7));
        buffer.clock();
        assert_eq!(buffer.tvalid.val(), clock == FrameBuffer::LATENCY);
    }
}

#[test]
fn the_fifo_offers_each_word_in_order_and_drops_none_while_it_has_room() {
    const ROOM: usize = 7;
    let mut fifo = Bench::new(Fifo::new(signed(8), ROOM));
    let clocks = |ready: f64| {
        prop::collection::vec(
            (prop::option::of(integer(signed(8))), prop::bool::weighted(ready)),
            100,
        )
    };
    let mut drops = 0;
    for_all(12, prop_oneof![clocks(0.2), clocks(0.5), clocks(0.9)], |clocks| {
        fifo.reset();
        // Each word, with the clock from which it can be offered.
        let mut queue = VecDeque::new();
        for (now, (word, ready)) in clocks.into_iter().enumerate() {
            let offer = queue.front().filter(|&&(_, due)| due <= now).map(|&(word, _)| word);
            assert_eq!(fifo.valid.val().then(|| fifo.data.val()), offer);
            assert!(!fifo.full.val() || queue.len() >= ROOM);
            if ready && offer.is_some() {
                queue.pop_front();
            }
            match word {
                Some(_) if fifo.full.val() => drops += 1,
                _ => queue.extend(word.map(|word| (word, now + Fifo::LATENCY))),
            }
            fifo.words.offer(word);
            fifo.ready.next = ready;
            fifo.clock();
        }
    });
    assert!(drops > 10);
    fifo.assert_verilog_agrees();
}

#[test]
fn the_delay_gives_zeros_and_then_the_values_of_its_length_ago() {
    for length in [1, 2, 13, 16] {
        let mut delay = Bench::new(Delay::<Iq>::new(signed(9), length));
        for_all(6, with_gaps(complex(signed(9)), 50, 2), |values| {
            delay.reset();
            let mut history = vec![ZERO; length];
            for (n, (value, clocks)) in values.into_iter().enumerate() {
                history.push(value);
                for clock in 0..clocks {
                    delay.values.offer((clock == 0).then_some(value));
                    delay.settle();
                    assert!(clock != Delay::<Iq>::LATENCY || delay.oldest.val() == history[n]);
                    delay.clock();
                }
                assert_eq!(delay.primed.val(), n + 1 >= length);
            }
        });
        if length == 13 {
            delay.assert_verilog_agrees();
        }
    }
}
