use rxgen_link::ax100::{Ax100Mode, golay};
use rxgen_link::coded::{CodedDeframer, CodedFormat};
use rxgen_testkit::Bench;

use super::{Frame, by_rtl, clean, frames, good, random_bytes};

const MODES: [Ax100Mode; 2] = [Ax100Mode::Golay, Ax100Mode::Scrambled];
const LEAD_BYTES: usize = 6;
const MARKER_BYTES: usize = 4;

#[test]
fn the_shortest_frame_can_follow_the_longest_and_most_damaged_in_either_polarity() {
    for (mode, inverted) in MODES.into_iter().zip([false, true]) {
        let (mut sent, mut wanted) = (Vec::new(), Vec::new());
        for (length, corrected) in [(mode.most_data(), 16), (1, 16), (1, 0), (90, 1)] {
            let bytes = random_bytes(length, sent.len() as u64);
            let mut frame = mode.frame(&bytes);
            frame[0] ^= 0x0f;
            frame
                .iter_mut()
                .rev()
                .skip(1)
                .step_by(2)
                .take(corrected.into())
                .for_each(|byte| *byte ^= 0x81);
            let marker_end = 8 * (LEAD_BYTES + sent.len() + MARKER_BYTES) - 1;
            wanted.push(Frame { marker_end, bytes, corrected, ok: true });
            sent.extend(frame);
        }
        let symbols: Vec<bool> =
            mode.symbols(&sent, LEAD_BYTES).iter().map(|bit| bit ^ inverted).collect();
        assert_eq!(frames(CodedFormat::Ax100(mode), &clean(&symbols)), wanted, "{mode:?}");
    }
}

#[test]
fn a_header_is_corrected_and_one_without_room_for_data_opens_nothing() {
    let (mode, data) = (Ax100Mode::Golay, random_bytes(3, 1));
    let with_header = |word: u32| {
        let mut frame = mode.frame(&data);
        frame[MARKER_BYTES..][..3].copy_from_slice(&word.to_be_bytes()[1..]);
        frame
    };
    // The radio has flags in the upper four bits.
    let right = golay::encode(0x600 | 35);
    let headers = [right ^ 0x80_0101, right ^ 0x0f, golay::encode(32), golay::encode(0), right];
    let symbols = mode.symbols(&headers.map(with_header).concat(), LEAD_BYTES);
    let found = frames(CodedFormat::Ax100(mode), &clean(&symbols));
    assert!(found.len() == 2 && found.iter().all(|frame| frame.ok && frame.bytes == data));

    let format = CodedFormat::Ax100(mode);
    let mut block = Bench::new(CodedDeframer::new(format));
    let symbols = [mode.symbols(&with_header(headers[0]), 0), vec![false; 64]].concat();
    assert_eq!(by_rtl(&mut block, format, &clean(&symbols)).len(), 1);
    block.assert_verilog_agrees();
}

#[test]
fn a_wrong_length_byte_never_passes_although_a_lengthened_word_is_a_code_word() {
    let (mode, data) = (Ax100Mode::Scrambled, random_bytes(31, 2));
    for change in [0, 1, 16, -1, -31] {
        let mut frame = mode.frame(&data);
        frame[MARKER_BYTES] = frame[MARKER_BYTES].wrapping_add_signed(change);
        frame.extend([0x7e; 16]);
        let passed = good(CodedFormat::Ax100(mode), &mode.symbols(&frame, LEAD_BYTES));
        assert_eq!(passed, vec![data.clone(); usize::from(change == 0)], "{change}");
    }
}

#[test]
fn a_good_marker_takes_over_from_a_poor_one_even_after_its_frame_has_started() {
    for mode in MODES {
        let (data, mut false_start) = (random_bytes(20, 3), mode.frame(&random_bytes(200, 4)));
        false_start[1] ^= 0x17;
        let sent = [&false_start[..20], &mode.frame(&data), &false_start[..60], &mode.frame(&data)];
        let found =
            frames(CodedFormat::Ax100(mode), &clean(&mode.symbols(&sent.concat(), LEAD_BYTES)));
        assert!(found.len() == 2 && found.iter().all(|frame| frame.ok && frame.bytes == data));
    }
}
