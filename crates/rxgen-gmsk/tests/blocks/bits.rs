use proptest::prelude::*;
use rxgen_gmsk::rtl::{AisDeframer, BitDecoder, CcsdsDeframer};
use rxgen_gmsk::standard::{MARKER, randomiser};
use rxgen_link::bits::top_bit_first;
use rxgen_link::hdlc::{FCS, framed};
use rxgen_testkit::{Bench, for_all, with_gaps};

#[test]
fn soft_bits_follow_the_precoding() {
    for precoded in [true, false] {
        let (mut decoder, mut previous, mut count) =
            (Bench::new(BitDecoder::new(precoded)), 0_i64, 0);
        for_all(5, with_gaps(-127..=127_i64, 60, BitDecoder::LATENCY), |projections| {
            for (projection, clocks) in projections {
                count += 1;
                let inverted =
                    (projection < 0) ^ if precoded { count % 4 >= 2 } else { previous < 0 };
                let size =
                    if precoded { projection.abs() } else { projection.abs().min(previous.abs()) };
                previous = projection;
                for clock in 1..=clocks {
                    decoder.projections.offer((clock == 1).then_some(projection));
                    decoder.clock();
                    let expected = (clock == BitDecoder::LATENCY).then_some(if inverted {
                        -size
                    } else {
                        size
                    });
                    assert_eq!(decoder.bits.peek(), expected);
                }
                assert_eq!(decoder.one.val(), inverted);
            }
        });
        decoder.assert_verilog_agrees();
    }
}

/// The frames in `bits`. `setup` can change the other inputs before each bit.
fn ccsds_frames(
    block: &mut Bench<CcsdsDeframer>,
    bits: &[bool],
    setup: fn(&mut CcsdsDeframer, usize),
) -> Vec<(Vec<u8>, bool)> {
    let mut frames: Vec<(Vec<u8>, bool)> = Vec::new();
    for (n, &bit) in bits.iter().enumerate() {
        (block.armed.next, block.fading.next) = (true, false);
        setup(block, n);
        for clock in 1..=20 {
            block.bits.offer((clock == 1).then_some(bit));
            block.clock();
            if block.start.val() {
                assert_eq!(clock, CcsdsDeframer::START_LATENCY);
                frames.push((Vec::new(), false));
            }
            if let (Some(byte), Some((bytes, failed))) = (block.bytes.peek(), frames.last_mut()) {
                bytes.push(byte as u8);
                *failed = block.failed.val();
                assert_eq!(block.last.val(), !block.open.val());
            }
        }
    }
    frames
}

#[test]
fn the_marker_settles_both_inversions() {
    let mut block = Bench::new(CcsdsDeframer::new(40, true));
    let frame = |data: &[u8]| {
        let randomised = data.iter().zip(randomiser()).map(|(byte, mask)| byte ^ mask);
        top_bit_first(MARKER.to_be_bytes().into_iter().chain(randomised)).collect::<Vec<bool>>()
    };
    let wrong_bits = prop::collection::hash_set(0..32_usize, 0..=4);
    for_all(
        16,
        (any::<[[u8; 20]; 2]>(), any::<[bool; 2]>(), wrong_bits),
        |(data, inverted, wrong)| {
            let data = data.concat();
            let mut bits = [frame(&data), frame(&data)].concat();
            wrong.iter().for_each(|&place| bits[place] ^= true);
            bits.iter_mut().enumerate().for_each(|(n, bit)| *bit ^= inverted[n % 2]);
            assert_eq!(
                ccsds_frames(&mut block, &bits, |_, _| ()),
                vec![(data, false); if wrong.len() > 3 { 1 } else { 2 }]
            );
        },
    );
    let bits = frame(&[7; 40]);
    assert_eq!(
        ccsds_frames(&mut block, &bits, |block, n| block.fading.next = n == 99),
        [(vec![7; 40], true)]
    );
    assert_eq!(
        ccsds_frames(&mut block, &bits, |block, n| block.armed.next = n < 50),
        [(vec![7; 3], true)]
    );
    assert_eq!(ccsds_frames(&mut block, &bits, |block, _| block.armed.next = false), []);
    block.assert_verilog_agrees();
}

#[test]
fn an_ais_frame_needs_its_training_in_either_phase_and_polarity() {
    let mut block = Bench::new(AisDeframer::default());
    block.armed.next = true;
    let frame = [&b"ship"[..], &FCS.checksum(b"ship").to_le_bytes()].concat();
    for (training, phase, mut tone) in [(24, 0, true), (24, 1, false), (11, 0, false), (6, 1, true)]
    {
        let bits = [true; 9]
            .into_iter()
            .chain((0..training).map(|n| n % 2 == phase))
            .chain(framed(&frame));
        let mut bytes = Vec::new();
        for bit in bits {
            tone ^= !bit;
            for clock in 0..3 {
                block.tones.offer((clock == 0).then_some(tone));
                block.clock();
            }
            bytes.extend(block.bytes.peek().map(|byte| byte as u8));
        }
        assert_eq!(bytes == frame && block.last.val() && !block.failed.val(), training > 10);
    }
    block.assert_verilog_agrees();
}
