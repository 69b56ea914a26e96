//! The two decoders, for `rxgen emit`.

use rxgen_link::reed_solomon::ReedSolomonDecoder;
use rxgen_link::viterbi::stream::AligningDecoder;

use super::options::{self, BASES, CONVENTIONS, DEPTH, code, convention};
use crate::entry::Entry;
use crate::setting::{Kind, Setting};

/// The cores' settings, without `none`.
const CONVOLUTIONAL: Setting = Setting {
    kind: Kind::Word { choices: CONVENTIONS.split_at(1).1, default: "ccsds" },
    ..options::CONVOLUTIONAL
};
const REED_SOLOMON: Setting = Setting {
    kind: Kind::Word { choices: BASES.split_at(1).1, default: "dual" },
    ..options::REED_SOLOMON
};

pub const ENTRIES: &[Entry] = &[
    Entry::block("viterbi", &[CONVOLUTIONAL], |s| {
        let convention = convention(&s.text(CONVOLUTIONAL));
        Box::new(AligningDecoder::new(convention.expect("`none` is no choice")))
    }),
    Entry::block("reed-solomon", &[REED_SOLOMON, DEPTH], |s| {
        let code = code(&s.text(REED_SOLOMON), s.count(DEPTH));
        Box::new(ReedSolomonDecoder::new(code.expect("`none` is no choice")))
    }),
];
