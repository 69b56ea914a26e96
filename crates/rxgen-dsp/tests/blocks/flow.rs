use proptest::prelude::*;
use rxgen_dsp::{FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, for_all};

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
