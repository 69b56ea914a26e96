use proptest::prelude::*;
use rxgen_link::ccsds::{CcsdsDeframer, CcsdsFormat, Randomiser, randomiser};
use rxgen_testkit::for_all;

use crate::rig::{Rig, Timing, binary, text};

fn rig(length: usize) -> Rig<CcsdsDeframer> {
    let timing = Timing {
        spacing: CcsdsDeframer::SPACING,
        start_latency: CcsdsDeframer::START_LATENCY,
        latency: CcsdsDeframer::LATENCY,
    };
    let mut rig =
        Rig::new(CcsdsDeframer::new(CcsdsFormat::uncoded(length, Some(Randomiser::Short))), timing);
    rig.block.armed.next = true;
    rig
}

fn framed(data: &[u8]) -> String {
    let randomised: Vec<u8> =
        data.iter().zip(randomiser()).map(|(byte, mask)| byte ^ mask).collect();
    binary(&[0x1a, 0xcf, 0xfc, 0x1d]) + &binary(&randomised)
}

#[test]
fn the_marker_settles_both_inversions_with_up_to_three_bits_wrong() {
    // Longer than the randomiser's period.
    let mut rig = rig(40);
    let wrong_bits = prop::collection::hash_set(0..32_usize, 0..=4);
    let data = prop::collection::vec(any::<u8>(), 40);
    for_all(16, (data, any::<[bool; 2]>(), wrong_bits), |(data, inverted, wrong)| {
        let spoil = |(n, bit): (usize, char)| (bit == '1') ^ inverted[n % 2] ^ wrong.contains(&n);
        let bits = text(framed(&data).repeat(2).char_indices().map(spoil));
        assert_eq!(rig.frames(&bits), vec![(data, false); if wrong.len() > 3 { 1 } else { 2 }]);
    });
}

#[test]
fn a_fade_fails_a_frame_and_a_lost_signal_cuts_it() {
    let (mut rig, bits) = (rig(5), framed(&[7; 5]));
    assert_eq!(rig.frames(&bits), [(vec![7; 5], false)]);
    assert_eq!(
        rig.frames_with(&bits, |block, n| block.fading.next = n == 40),
        [(vec![7; 5], true)]
    );
    assert_eq!(rig.frames_with(&bits, |block, n| block.armed.next = n < 50), [(vec![7; 3], true)]);
    assert_eq!(rig.frames_with(&bits, |block, _| block.armed.next = false), []);
    rig.block.assert_verilog_agrees();
}
