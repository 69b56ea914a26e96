//! What a file is, judged by its first bytes.

use crate::encoding::Encoding;
use crate::format::Format;
use crate::{npy, sdriq, wav};

/// Files that are not read: each one's mark, and what to call it.
const FOREIGN: [(&[u8], &str); 13] = [
    (b"\x28\xb5\x2f\xfd", "a zstd file (`zstd -d` unpacks it)"),
    (b"\x04\x22\x4d\x18", "an LZ4 file (`lz4 -d` unpacks it)"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"),
    (b"Rar!\x1a\x07", "a RAR archive"),
    (b"fLaC", "a FLAC file"),
    (b"OggS", "an Ogg file"),
    (b"riff\x2e\x91\xcf\x11", "a Wave64 file"),
    (b"MATLAB ", "a MATLAB file"),
    (b"\x89HDF\r\n", "an HDF5 file"),
    (b"\x89PNG\r\n", "a PNG picture"),
    (b"\xd4\xc3\xb2\xa1", "a packet capture"),
    (b"\x0a\x0d\x0d\x0a", "a packet capture"),
    (b"Filetype: Flipper", "a Flipper Zero's list of pulses"),
];
/// Fewer 32-bit words that are not zero say nothing of their encoding.
const TELLING_WORDS: usize = 256;
/// Fewer bytes may be text by chance.
const TELLING_LETTERS: usize = 64;
/// The RMS of a sample's top byte is under the first, and that of a byte that is all noise, 74, is over
/// the second. So is that of a full-scale tone if signed and unsigned are confused.
const QUIET_RMS: f64 = 48.0;
const NOISY_RMS: f64 = 60.0;
/// With less, the bytes may be nothing but the signs of larger values.
const FAINTEST_RMS: f64 = 2.0;
/// The RMS of I and that of Q differ by no more than this factor.
const BALANCE: f64 = 1.3;
/// The sizes of samples that are floats, whether scaled or an ADC's counts.
const FLOAT_SIZES: std::ops::Range<f64> = 1e-12..1e7;
/// Of floats, this share has such a size, and at least the second has each sign.
const FLOAT_SHARE: f64 = 0.99;
const SIGN_SHARE: f64 = 0.1;

/// The format that a header proves.
pub(crate) fn header_format(beginning: &[u8]) -> Option<Format> {
    if wav::has_wav_magic(beginning) {
        Some(Format::Wav)
    } else if beginning.starts_with(npy::MAGIC) {
        Some(Format::Npy)
    } else {
        sdriq::has_header(beginning).then_some(Format::Sdriq)
    }
}

pub(crate) fn title(format: Format) -> &'static str {
    match format {
        Format::Wav => "a WAV file",
        Format::Npy => "a NumPy array (npy)",
        Format::Sdriq => "an SDRangel recording (sdriq)",
        Format::Sigmf => "a SigMF recording",
        Format::HackrfPro => "a HackRF Pro's stream",
        Format::Raw(_) => format.name().unwrap_or("raw samples"),
    }
}

/// What it is, if it is known to hold no samples that can be read.
pub(crate) fn foreign(beginning: &[u8]) -> Option<&'static str> {
    let marked = FOREIGN.iter().find(|(mark, _)| beginning.starts_with(mark)).map(|entry| entry.1);
    // The last letter may be cut in two.
    let text = beginning.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let is_text = text.len() >= TELLING_LETTERS.max(beginning.len().saturating_sub(3))
        && text.chars().all(|letter| !letter.is_control() || letter.is_ascii_whitespace())
        && text.contains(['\n', ',']);
    marked.or(is_text.then_some("text"))
}

/// The encoding of samples without a header. None unless it is plain, which it is not for integers
/// near full scale.
pub(crate) fn likely_encoding(beginning: &[u8]) -> Option<Encoding> {
    let mut words = beginning.as_chunks::<4>().0.to_vec();
    words.retain(|word| *word != [0; 4]);
    if words.len() < TELLING_WORDS {
        return None;
    }
    // The upper half of a double passes for a single, so the lower halves tell the two apart.
    let pairs = beginning.as_chunks::<8>().0.iter();
    let single =
        |bytes: &[u8]| bytes.first_chunk().map_or(0.0, |&word| f32::from_le_bytes(word).into());
    if are_samples(pairs.clone().map(|pair| single(pair))) {
        return are_samples(words.iter().map(|word| single(word))).then_some(Encoding::CF32);
    }
    if are_samples(pairs.map(|&pair| f64::from_le_bytes(pair))) {
        // Singles with nothing in I would look the same as doubles that were made from integers.
        return (words.len() > beginning.len() / 8).then_some(Encoding::CF64);
    }
    // Of each of a word's bytes, taken as signed once `flip` is applied.
    let rms = |flip: u8| {
        let square = |byte: u8| f64::from((byte ^ flip) as i8).powi(2);
        let mean = |place: usize| {
            words.iter().map(|word| square(word[place])).sum::<f64>() / words.len() as f64
        };
        [0, 1, 2, 3].map(|place| mean(place).sqrt())
    };
    let (signed, unsigned) = (rms(0), rms(0x80));
    let are_quiet = |all: [f64; 4], places: &[usize]| places.iter().all(|&n| all[n] < QUIET_RMS);
    let only_signs =
        words.iter().all(|word| [word[1], word[3]].iter().all(|top| matches!(top, 0 | 0xff)));
    let has_low_bytes = |all: [f64; 4]| all[0].min(all[2]) > NOISY_RMS;
    let is_balanced = (1.0 / BALANCE..BALANCE).contains(&(signed[0] / signed[1]));
    if are_quiet(unsigned, &[0, 1, 2, 3]) {
        Some(Encoding::CU8)
    } else if are_quiet(unsigned, &[1, 3]) && has_low_bytes(unsigned) {
        Some(Encoding::CU16)
    } else if !are_quiet(signed, &[1, 3]) {
        None
    } else if has_low_bytes(signed) || only_signs && signed[0].min(signed[2]) > FAINTEST_RMS {
        Some(Encoding::CS16)
    } else {
        (is_balanced && signed[1] > FAINTEST_RMS).then_some(Encoding::CS8)
    }
}

fn are_samples(values: impl Iterator<Item = f64>) -> bool {
    let values: Vec<f64> = values.filter(|&value| value != 0.0).collect();
    let share =
        |holds: fn(&&f64) -> bool| values.iter().filter(holds).count() as f64 / values.len() as f64;
    share(|value| FLOAT_SIZES.contains(&value.abs())) >= FLOAT_SHARE
        && (SIGN_SHARE..1.0 - SIGN_SHARE).contains(&share(|value| **value < 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoding_is_known_by_its_bytes_and_never_taken_for_another() {
        use Encoding as E;
        for encoding in [E::CF64, E::CF32, E::CS16, E::CU16, E::CS8, E::CU8] {
            for amplitude in [0.0, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.45, 0.7, 1.0] {
                let mut bytes = Vec::new();
                for n in 0..4000 {
                    let (re, im) = (0.001 * f64::from(n * n)).sin_cos();
                    [re, im].iter().for_each(|part| encoding.write(amplitude * part, &mut bytes));
                }
                let found = likely_encoding(&bytes);
                let may_be_unclear = !(0.05..0.5).contains(&amplitude);
                assert!(
                    found == Some(encoding) || found.is_none() && may_be_unclear,
                    "{encoding:?} at {amplitude}: {found:?}"
                );
            }
        }
    }
}
