//! The FFT alone, for `rxgen emit`.

use rxgen_dsp::Fft;
use rxgen_receiver::{Entry, Kind, Setting};

const POINTS: Setting = Setting {
    key: "points",
    help: "The samples in each block.",
    kind: Kind::Count { choices: &[8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096], default: 128 },
};

const BITS: Setting = Setting {
    key: "bits",
    help: "Of I, and of Q. The bins have two more.",
    kind: Kind::Whole { min: 4, max: 24, default: 16 },
};

pub const ENTRY: Entry =
    Entry::block("fft", &[POINTS, BITS], |s| Box::new(Fft::new(s.count(POINTS), s.count(BITS))));
