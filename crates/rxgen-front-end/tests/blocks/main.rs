//! Each stage against its mathematics, and whole plans against their request.

mod dc;
mod plans;
mod stages;
mod tuning;

use num_complex::Complex64;
use rxgen_front_end::rtl::Stage;
use rxgen_hdl::prelude::Iq;
use rxgen_testkit::Bench;

fn complex(value: Iq) -> Complex64 {
    Complex64::new(value.re as f64, value.im as f64)
}

fn rounded(value: Complex64) -> Iq {
    Iq::new(value.re.round() as i64, value.im.round() as i64)
}

/// Feeds each sample for its clocks, then idles. Gives each result with the clock on which it came.
fn run<S: Stage>(bench: &mut Bench<S>, samples: &[(Iq, usize)], idle: usize) -> Vec<(usize, Iq)> {
    let offers = samples
        .iter()
        .flat_map(|&(sample, clocks)| (0..clocks).map(move |n| (n == 0).then_some(sample)));
    let mut results = Vec::new();
    for (clock, offer) in offers.chain(std::iter::repeat_n(None, idle)).enumerate() {
        bench.samples.offer(offer);
        bench.clock();
        results.extend(bench.results.peek().map(|result| (clock + 1, result)));
    }
    results
}
