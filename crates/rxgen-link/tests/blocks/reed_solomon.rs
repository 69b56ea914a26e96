//! The Reed-Solomon encoder, model and RTL against published parity, planted errors and libfec.

use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_link::reed_solomon::{
    Basis, MOST_DATA, MOST_ERRORS, PARITY, ReedSolomon, ReedSolomonDecoder, WORD,
};
use rxgen_testkit::Bench;

const DUAL: ReedSolomon = ReedSolomon { basis: Basis::Dual, depth: 1 };
const CONVENTIONAL: ReedSolomon = ReedSolomon { basis: Basis::Conventional, depth: 1 };

/// A block's data, the bytes that were corrected, and whether a word failed.
type Outcome = (Vec<u8>, usize, bool);

fn random_block(code: ReedSolomon, data_bytes: usize, random: &mut ChaCha8Rng) -> Vec<u8> {
    code.encode(&(0..data_bytes * code.depth).map(|_| random.random()).collect::<Vec<u8>>())
}

/// With this many errors in each word.
fn damaged(block: &[u8], errors: &[usize], random: &mut ChaCha8Rng) -> Vec<u8> {
    let mut block = block.to_vec();
    for (word, &count) in errors.iter().enumerate() {
        for place in sample(random, block.len() / errors.len(), count) {
            block[place * errors.len() + word] ^= random.random_range(1..=u8::MAX);
        }
    }
    block
}

fn by_model(code: ReedSolomon, block: &[u8]) -> Outcome {
    let mut block = block.to_vec();
    let corrections = code.correct(&mut block);
    block.truncate(block.len() - code.parity_bytes());
    (block, corrections.places.len(), corrections.failed)
}

/// Each block arrives, a byte every `spacing` clocks, while the one before is decoded.
fn by_rtl(
    decoder: &mut Bench<ReedSolomonDecoder>,
    code: ReedSolomon,
    blocks: &[Vec<u8>],
    spacing: usize,
) -> Vec<Outcome> {
    let (mut outcomes, mut deadline) = (Vec::new(), 0);
    for block in blocks.iter().map(Vec::as_slice).chain([&[][..]]) {
        let mut data = Vec::new();
        for clock in 0..deadline.max(spacing * block.len()) {
            decoder.bytes.offer(
                block
                    .get(clock / spacing)
                    .filter(|_| clock % spacing == 0)
                    .map(|&byte| byte.into()),
            );
            decoder.clock();
            data.extend(decoder.data.peek().map(|byte| byte as u8));
            if decoder.data.valid.val() && decoder.data_last.val() {
                assert!(clock < deadline);
                let corrected = decoder.corrected.val() as usize;
                outcomes.push((std::mem::take(&mut data), corrected, decoder.failed.val()));
            }
        }
        decoder.bytes.offer(None);
        if !block.is_empty() {
            decoder.last.next = true;
            decoder.clock();
            decoder.last.next = false;
            decoder.clock();
            deadline = ReedSolomonDecoder::latency(code, block.len() / code.depth) - 2;
        }
    }
    outcomes
}

#[test]
fn the_dual_basis_parity_is_as_published() {
    let block = DUAL.encode(&(0..MOST_DATA as u8).collect::<Vec<u8>>());
    assert_eq!(
        hex::encode(&block[MOST_DATA..]),
        "4ffb92dd557ec67f27fb8982cf58f8fd028ad117fcef6b2793d0418826578651"
    );
}

#[test]
fn any_16_bytes_of_each_word_are_corrected_and_a_word_with_more_is_left_alone() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (code, depth) in [(DUAL, 1), (CONVENTIONAL, 1), (DUAL, 5), (CONVENTIONAL, 8)] {
        let (code, mut blocks, mut wanted) =
            (ReedSolomon { depth, ..code }, Vec::new(), Vec::new());
        for case in 0..24 / depth {
            let data_bytes = [MOST_DATA, 1, random.random_range(2..MOST_DATA)][case % 3];
            let sent = random_block(code, data_bytes, &mut random);
            let count = |_| [0, 1, 15, 16, 16, 16, 17, 33][random.random_range(0..8)];
            let errors: Vec<usize> = (0..depth).map(count).collect();
            let block = damaged(&sent, &errors, &mut random);
            let is_lost = |word: usize| errors[word] > MOST_ERRORS;
            let data = (0..data_bytes * depth)
                .map(|n| if is_lost(n % depth) { block[n] } else { sent[n] });
            let corrected = errors.iter().filter(|&&count| count <= MOST_ERRORS).sum();
            wanted.push((data.collect(), corrected, (0..depth).any(is_lost)));
            blocks.push(block);
        }
        let modelled: Vec<Outcome> = blocks.iter().map(|block| by_model(code, block)).collect();
        assert_eq!(modelled, wanted, "{code:?}");
        let mut decoder = Bench::new(ReedSolomonDecoder::new(code));
        assert_eq!(by_rtl(&mut decoder, code, &blocks, 2), wanted, "{code:?}");
    }
}

#[test]
fn bursts_at_either_end_are_corrected_while_the_next_block_contends_for_the_memory() {
    let sent = random_block(DUAL, MOST_DATA, &mut ChaCha8Rng::seed_from_u64(2));
    let burst = |first: usize| {
        let flip =
            |n: usize| if (first..first + MOST_ERRORS).contains(&n) { !sent[n] } else { sent[n] };
        (0..WORD).map(flip).collect::<Vec<u8>>()
    };
    let blocks = [0, MOST_DATA - 8, WORD - MOST_ERRORS].map(burst);
    // The next block is still arriving when the corrections are written.
    for spacing in 68..72 {
        let outcomes =
            by_rtl(&mut Bench::new(ReedSolomonDecoder::new(DUAL)), DUAL, &blocks, spacing);
        assert_eq!(outcomes, vec![(sent[..MOST_DATA].to_vec(), MOST_ERRORS, false); 3]);
    }
}

#[test]
fn errors_in_the_bytes_that_a_shortened_word_lacks_fail_it() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut longer = random_block(CONVENTIONAL, 9, &mut random);
    assert_ne!(longer.remove(0), 0);
    let good = damaged(&random_block(CONVENTIONAL, 1, &mut random), &[3], &mut random);
    let wanted = [(longer[..8].to_vec(), 0, true), by_model(CONVENTIONAL, &good)];
    assert_eq!(by_model(CONVENTIONAL, &longer), wanted[0]);
    let mut decoder = Bench::new(ReedSolomonDecoder::new(CONVENTIONAL));
    assert_eq!(by_rtl(&mut decoder, CONVENTIONAL, &[longer, good], 3), wanted);
    decoder.assert_verilog_agrees();
}

#[test]
fn a_block_that_is_too_short_or_too_early_is_dropped() {
    let mut decoder = Bench::new(ReedSolomonDecoder::new(DUAL));
    for (bytes, is_dropped) in [(PARITY, true), (PARITY + 1, false), (PARITY + 1, true)] {
        for n in 1..=bytes + 2 {
            decoder.bytes.offer((n <= bytes).then_some(0));
            decoder.last.next = n == bytes;
            decoder.clock();
            assert_eq!(decoder.dropped.val(), is_dropped && n == bytes + 1);
        }
    }
}

mod with_tools {
    use std::fs::{self, File};
    use std::process::Command;

    use tempfile::TempDir;

    use super::*;

    /// How the filter marks a word that it cannot correct.
    const FAILED: u8 = 255;

    /// Each word as libfec leaves it, after its count of corrections.
    fn libfec(folder: &TempDir, arguments: [&str; 2], words: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let records = words.iter().flat_map(|word| [&[word.len() as u8], &word[..]].concat());
        fs::write(folder.path().join("words"), records.collect::<Vec<u8>>()).unwrap();
        let mut command = Command::new(folder.path().join("libfec"));
        let input = File::open(folder.path().join("words")).unwrap();
        let mut answers = command.args(arguments).stdin(input).output().unwrap().stdout;
        words.iter().map(|word| answers.drain(..=word.len()).collect()).collect()
    }

    #[test]
    fn the_encoder_the_model_and_the_rtl_equal_libfec_on_random_words() {
        let (folder, mut random) = (TempDir::new().unwrap(), ChaCha8Rng::seed_from_u64(4));
        fs::write(folder.path().join("libfec.c"), include_str!("libfec.c")).unwrap();
        let arguments = ["-o", "libfec", "libfec.c", "-lfec", "-lm"];
        let built = Command::new("cc").args(arguments).current_dir(&folder).status();
        assert!(built.is_ok_and(|status| status.success()), "install a C compiler and libfec-dev");
        for (code, basis) in [(DUAL, "dual"), (CONVENTIONAL, "conventional")] {
            let (mut sent, mut received) = (Vec::new(), Vec::new());
            for n in 0..1000 {
                let data_bytes =
                    if n % 2 == 0 { MOST_DATA } else { random.random_range(1..MOST_DATA) };
                sent.push(random_block(code, data_bytes, &mut random));
                received.push(damaged(&sent[n], &[n % 21], &mut random));
            }
            let encoded = libfec(&folder, [basis, "encode"], &sent);
            assert!(encoded.iter().zip(&sent).all(|(theirs, ours)| theirs[1..] == *ours));

            let outcome = |answer: Vec<u8>| {
                let (data, failed) =
                    (answer[1..answer.len() - PARITY].to_vec(), answer[0] == FAILED);
                (data, if failed { 0 } else { answer[0].into() }, failed)
            };
            let theirs: Vec<Outcome> =
                libfec(&folder, [basis, "decode"], &received).into_iter().map(outcome).collect();
            assert!(
                received.iter().zip(&theirs).all(|(word, theirs)| by_model(code, word) == *theirs)
            );
            for (words, theirs) in received.chunks(21).zip(theirs.chunks(21)).take(2) {
                let mut decoder = Bench::new(ReedSolomonDecoder::new(code));
                assert_eq!(by_rtl(&mut decoder, code, words, 2), theirs);
            }
        }
    }
}
