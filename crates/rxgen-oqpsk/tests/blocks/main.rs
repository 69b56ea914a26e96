//! Each 802.15.4 block against its mathematics, and then against its own Verilog.

mod acquisition;
mod carrier;
mod coherent;
mod front_end;
mod symbols;

use num_complex::Complex64;
use rxgen_hdl::prelude::Iq;
use rxgen_oqpsk::{Method, Profile};

fn method(correlators: usize) -> Method {
    Method { profile: Profile::Partial, correlators, threshold: 0.3, ..Method::default() }
}

fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

fn integer_point(z: Complex64) -> Iq {
    Iq::new(z.re.round() as i64, z.im.round() as i64)
}
