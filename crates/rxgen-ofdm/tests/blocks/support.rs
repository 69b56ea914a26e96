use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::{ENTRIES, Method, Modulation};

/// A stored symbol, and its amplitude at unit power.
pub const SYMBOL: Format = signed(12);
pub const SYMBOL_UNIT: f64 = 512.0;

/// The default settings, with a short block.
pub fn method(block: usize) -> Method {
    Method { block, subset: block, ..rxgen_ofdm::method(&ENTRIES[0].defaults()) }
}

pub fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

pub fn nearest(z: Complex64) -> Iq {
    Iq::new(z.re.round() as i64, z.im.round() as i64)
}

pub fn modulation() -> impl Strategy<Value = Modulation> + Clone {
    prop::sample::select(&Modulation::ALL[..])
}

/// The larger part plus half the smaller. The RTL rounds it down by up to 2.
pub fn rough_size(z: Iq) -> f64 {
    let (re, im) = (z.re.abs() as f64, z.im.abs() as f64);
    re.max(im) + re.min(im) / 2.0
}
