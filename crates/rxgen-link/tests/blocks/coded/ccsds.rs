use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rxgen_link::Signal;
use rxgen_link::ccsds::{CcsdsFormat, MARKER, MARKER_BITS, Randomiser};
use rxgen_link::coded::{CodedDeframer, CodedFormat};
use rxgen_link::reed_solomon::{Basis, MOST_DATA, ReedSolomon};
use rxgen_link::viterbi::stream::Convention;
use rxgen_testkit::Bench;

use super::{Frame, by_model, by_rtl, clean, flushed, frames, good, random_bytes};
use crate::viterbi_stream::{CONVENTIONS, noisy};

const LEAD_BYTES: usize = 5;

fn block_coded(length: usize, depth: usize, randomiser: Option<Randomiser>) -> CcsdsFormat {
    let reed_solomon = Some(ReedSolomon { basis: Basis::Dual, depth });
    CcsdsFormat { reed_solomon, ..CcsdsFormat::uncoded(length, randomiser) }
}

fn concatenated(length: usize, convention: Convention) -> CcsdsFormat {
    CcsdsFormat {
        convolutional: Some(convention),
        ..block_coded(length, 1, Some(Randomiser::Short))
    }
}

/// Random data for some frames, and those frames.
fn stream(format: CcsdsFormat, count: u64) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let data = (0..count).map(|seed| random_bytes(format.length, seed));
    data.map(|bytes| (bytes.clone(), format.frame(&bytes))).unzip()
}

#[test]
fn frames_come_back_to_back_under_any_inversion_with_16_errors_in_each_word() {
    let long = Some(Randomiser::Long);
    let formats = [(MOST_DATA, 1, None), (1, 1, long), (2, 2, None), (15, 5, long)];
    for (inversion, (length, depth, randomiser)) in formats.into_iter().enumerate() {
        let format = block_coded(length, depth, randomiser);
        let (data, mut sent) = stream(format, 2);
        for frame in &mut sent {
            frame[4..][..16 * depth].iter_mut().for_each(|byte| *byte = !*byte);
        }
        let mut symbols = format.symbols(&sent.concat(), LEAD_BYTES);
        (0..symbols.len()).for_each(|n| symbols[n] ^= inversion >> (n % 2) & 1 == 1);
        let wanted = |(n, bytes): (usize, Vec<u8>)| {
            let marker_end = 8 * (LEAD_BYTES + n * sent[0].len()) + MARKER_BITS - 1;
            Frame { marker_end, bytes, corrected: 16 * depth as u8, ok: true }
        };
        let wanted: Vec<Frame> = data.into_iter().enumerate().map(wanted).collect();
        assert_eq!(frames(CodedFormat::Ccsds(format), &clean(&symbols)), wanted);
    }
}

#[test]
fn each_burst_has_its_own_pairing_and_inversion_and_needs_no_preamble() {
    for (n, convention) in CONVENTIONS.into_iter().enumerate() {
        let with_parity = concatenated(6, convention);
        let format =
            if n == 3 { CcsdsFormat { reed_solomon: None, ..with_parity } } else { with_parity };
        let ((data, sent), mut symbols) = (stream(format, 5), Vec::new());
        for (inversion, frame) in sent.iter().enumerate() {
            symbols
                .extend(random_bytes(61 + n + inversion / 2, 9).iter().map(|byte| byte & 1 == 1));
            let burst = format.symbols(frame, 1).into_iter().enumerate();
            symbols.extend(burst.map(|(k, symbol)| symbol ^ (inversion >> (k % 2) & 1 == 1)));
        }
        assert_eq!(good(CodedFormat::Ccsds(format), &symbols), data, "{convention:?}");
    }
}

#[test]
fn the_flywheel_bridges_damaged_markers_and_reports_nothing_after_the_last_frame() {
    let format = block_coded(9, 1, Some(Randomiser::Short));
    let (data, mut sent) = stream(format, 7);
    for (frame, wrong_bits) in
        sent.iter_mut().zip([0x7, 0xff00, 0x0f_f0ff, 0, 0x7fff_0000, 0xf, 0x1f_u32])
    {
        frame[..4].copy_from_slice(&(MARKER ^ wrong_bits).to_be_bytes());
    }
    let found = frames(CodedFormat::Ccsds(format), &clean(&format.symbols(&sent.concat(), 0)));
    assert!(found.iter().all(|frame| frame.ok));
    assert_eq!(found.into_iter().map(|frame| frame.bytes).collect::<Vec<Vec<u8>>>(), data);
}

#[test]
fn a_slip_early_in_a_frame_fails_it_although_the_rest_is_a_code_word() {
    let inverted = |symbols: &mut Vec<bool>, from: usize, step: usize| {
        symbols[from..].iter_mut().step_by(step).for_each(|symbol| *symbol ^= true);
    };
    type Slip<'a> = &'a dyn Fn(&mut Vec<bool>, usize);
    let slips: [Slip; 6] = [
        &|symbols, start| inverted(symbols, start + 45, 1),
        &|symbols, start| inverted(symbols, start - 2, 1),
        &|symbols, start| inverted(symbols, start + 100, 2),
        &|symbols, start| drop(symbols.drain(start..start + 8)),
        &|symbols, start| drop(symbols.drain(start + 20..start + 21)),
        &|symbols, start| symbols.insert(start + 20, true),
    ];
    // Idle data leave the randomiser's sequence, which is a code word wherever it starts.
    let format = block_coded(MOST_DATA, 1, Some(Randomiser::Short));
    let data = [vec![0; MOST_DATA], random_bytes(MOST_DATA, 2)];
    let sent = data.each_ref().map(|bytes| format.frame(bytes));
    for (n, slip) in slips.into_iter().enumerate() {
        let mut symbols = format.symbols(&sent.concat(), 0);
        slip(&mut symbols, MARKER_BITS);
        let found = frames(CodedFormat::Ccsds(format), &clean(&symbols));
        assert_eq!(found.iter().map(|frame| frame.ok).collect::<Vec<bool>>(), [false, true], "{n}");
        assert!(found[0].corrected > 0 || n == 1, "{n} does not pass for errors");
    }
}

#[test]
fn a_signal_that_turns_constant_gives_no_good_frame_but_zeros_can_be_sent() {
    for (length, randomiser) in [(MOST_DATA, Some(Randomiser::Short)), (4, None)] {
        let format = block_coded(length, 1, randomiser);
        let coded = CodedFormat::Ccsds(format);
        for filler in [0x00, 0x55] {
            let mut frame = format.frame(&random_bytes(length, 1));
            frame[7..].fill(filler);
            assert_eq!(good(coded, &format.symbols(&frame, 0)), [[0; 0]; 0], "{format:?}");
        }
        let zeros = vec![0; length];
        assert_eq!(good(coded, &format.symbols(&format.frame(&zeros), 0)), [zeros]);
    }
}

#[test]
fn the_rtl_keeps_up_with_the_model_near_the_threshold() {
    let format = concatenated(MOST_DATA, Convention::CCSDS);
    let ((data, sent), coded) = (stream(format, 4), CodedFormat::Ccsds(format));
    let symbols = format.symbols(&sent.concat(), LEAD_BYTES);
    // An Eb/N0 of 2.6 dB.
    let soft_bits = flushed(coded, &noisy(&symbols, -1.0, &mut ChaCha8Rng::seed_from_u64(1)));
    let mut block = Bench::new(CodedDeframer::new(coded));
    for found in [by_rtl(&mut block, coded, &soft_bits), by_model(coded, &soft_bits)] {
        assert!(
            found.iter().all(|frame| frame.ok) && found.iter().any(|frame| frame.corrected > 1)
        );
        assert_eq!(found.into_iter().map(|frame| frame.bytes).collect::<Vec<Vec<u8>>>(), data);
    }
}

#[test]
fn a_demodulator_learns_of_a_frame_while_that_is_on_the_air() {
    let format = concatenated(1, Convention::CCSDS);
    let (coded, frame) = (CodedFormat::Ccsds(format), format.frame(&[7]));
    let (mut block, mut reader) = (Bench::new(CodedDeframer::new(coded)), coded.reader());
    let on_air = 2 * MARKER_BITS - 1..16 * frame.len() - 1;
    for (place, soft) in clean(&format.symbols(&frame, 0)).into_iter().enumerate() {
        block.soft_bit.next = soft;
        for clock in 0..CodedDeframer::SPACING {
            block.bits.offer((clock == 0).then_some(soft < 0));
            block.clock();
        }
        reader.push(soft < 0, Signal { found: true, faded: false }, ());
        assert_eq!(
            [block.locked.val(), reader.is_locked()],
            [on_air.contains(&place); 2],
            "{place}"
        );
    }
}

#[test]
fn its_verilog_agrees() {
    let format = concatenated(1, Convention::CCSDS);
    let (coded, symbols) = (CodedFormat::Ccsds(format), format.symbols(&format.frame(&[7]), 1));
    let mut block = Bench::new(CodedDeframer::new(coded));
    assert_eq!(by_rtl(&mut block, coded, &flushed(coded, &clean(&symbols))).len(), 1);
    block.assert_verilog_agrees();
}
