//! The software around `lte-cfo`: the cell search before it, and the reading of its answers.

mod cell_run;
mod feed;
mod measuring;
mod signals;

use num_complex::Complex64;
use rxgen_receiver::offsets::{Band, Estimation, Host, Variants};
use rxgen_receiver::{Core, Engine, Sample};

pub use self::cell_run::CellRun;
pub use self::feed::CellFeed;
pub use self::measuring::Route;
use super::Downlink;

/// Of a resource element with unit power, in a test bench.
const BENCH_GAIN: f64 = 0.1;

impl Host for Downlink {
    fn band(&self) -> Option<Band> {
        Host::band(&self.estimator)
    }

    fn begin<'a>(
        &self,
        engine: Box<dyn Engine>,
        variants: &'a dyn Variants,
        detailed: bool,
    ) -> Box<dyn Estimation + 'a> {
        Box::new(CellRun::new(Route::Samples(*self), engine, variants, detailed))
    }

    fn words(&self, symbols: &[Complex64]) -> Vec<Sample> {
        let samples: Vec<Complex64> = symbols.iter().map(|sample| BENCH_GAIN * sample).collect();
        self.inlet().instants(&samples, |n| (n == 0).into())
    }
}
