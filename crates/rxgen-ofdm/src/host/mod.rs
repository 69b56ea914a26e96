//! The software around the core: LTE front ends before it, and the reading of its answers.

mod answer;
mod band;
mod estimation;
mod queue;
mod signals;

use num_complex::Complex64;
use rxgen_receiver::offsets::{Band, Estimation, Host, Variants};
use rxgen_receiver::{Engine, Sample};

pub use self::queue::blocks;
use crate::method::Method;
use crate::protocol::Side;

impl Host for Method {
    fn band(&self) -> Option<Band> {
        band::band(*self)
    }

    fn begin<'a>(
        &self,
        engine: Box<dyn Engine>,
        variants: &'a dyn Variants,
        detailed: bool,
    ) -> Box<dyn Estimation + 'a> {
        Box::new(estimation::FrontEndRun::new(variants, *self, engine, detailed))
    }

    fn words(&self, symbols: &[Complex64]) -> Vec<Sample> {
        blocks(*self, symbols, Side { verbose: true, ..Side::default() })
    }
}
