//! What the tests of several blocks share.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_ble::Ble;
use rxgen_ble::standard::{Code, Phy};
use rxgen_hdl::prelude::Iq;
use rxgen_receiver::Transmission;
use rxgen_receiver::tones::Tones;

pub const ADDRESSES: [u32; 3] = [0x8e89_bed6, 0x7176_4129, 0xaf9a_8e52];

pub fn code(access_address: u32) -> Code {
    Code { access_address, ..Ble::default().centre }
}

pub fn sealed(code: Code, payload_octets: usize) -> Vec<u8> {
    let mut bytes = Vec::from_iter((0..payload_octets + 5).map(|n| (91 * n) as u8));
    code.seal(&mut bytes);
    bytes
}

pub fn bits(code: Code) -> Vec<bool> {
    code.bits(Phy::OneMega, &sealed(code, 6))
}

/// Sample `n` of a packet that starts at sample `start`. `frequency` is in bit rates.
pub fn signal(code: Code, start: f64, frequency: f64, amplitude: f64) -> impl Fn(usize) -> Iq {
    let tones = Tones::new(1.0, 0.5, Some(0.5), bits(code));
    move |n| {
        let time = (n as f64 - start) / 4.0;
        let sample =
            tones.at(time) * Complex64::from_polar(amplitude, 1.0 + TAU * frequency * time);
        Iq::new(sample.re.round() as i64, sample.im.round() as i64)
    }
}

pub fn float(value: Iq) -> Complex64 {
    Complex64::new(value.re as f64, value.im as f64)
}
