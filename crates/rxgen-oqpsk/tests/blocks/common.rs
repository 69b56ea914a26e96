//! What the tests share.

use num_complex::Complex64;
use rxgen_hdl::prelude::{Iq, StreamIn};
use rxgen_oqpsk::{Method, Profile};

/// The partial profile, with this many correlators.
pub fn method(correlators: usize) -> Method {
    Method { profile: Profile::Partial, correlators, threshold: 0.3, ..Method::default() }
}

pub fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

pub fn integer_point(z: Complex64) -> Iq {
    Iq::new(z.re.round() as i64, z.im.round() as i64)
}

/// What a stream offers on each clock, for values with the clocks until the next, and then for
/// `tail` idle clocks.
pub fn offers<T: Copy>(values: &[(T, usize)], tail: usize) -> Vec<Option<T>> {
    let spread =
        |&(value, clocks): &(T, usize)| (0..clocks).map(move |n| (n == 0).then_some(value));
    values.iter().flat_map(spread).chain(vec![None; tail]).collect()
}

/// The offer whose result is due after this clock.
pub fn due<T: Copy>(offers: &[Option<T>], clock: usize, latency: usize) -> Option<T> {
    offers[(clock + 1).checked_sub(latency)?]
}

/// Offers a sample, or holds the last one.
pub fn hold(samples: &mut StreamIn<Iq>, offer: Option<Iq>) {
    samples.valid.next = offer.is_some();
    samples.data.next = offer.unwrap_or(samples.data.val());
}
