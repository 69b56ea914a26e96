//! Each GMSK block against its mathematics, and then against its own Verilog.

mod bits;
mod detector;
mod front_end;
mod lock;
mod sequence;
mod tracker;

use num_complex::Complex64;
use rxgen_gmsk::Method;
use rxgen_hdl::prelude::Iq;

fn method() -> Method {
    Method {
        bitrate: 1.0,
        bt: 0.5,
        samples_per_bit: 4,
        precoded: false,
        framing: None,
        block: 16,
        passes: 2,
        carrier_bandwidth_hz: 0.005,
        timing_bandwidth_hz: 0.002,
    }
}

fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

fn rounded(z: Complex64) -> Iq {
    Iq::new(z.re.round() as i64, z.im.round() as i64)
}
