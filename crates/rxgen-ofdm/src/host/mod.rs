//! The software around the core: the uplink's front end before it, and the reading of its answers.

mod answer;
mod band;
mod estimation;
mod queue;
mod signals;

use anyhow::Result;
use num_complex::Complex64;
use rxgen_receiver::offsets::{Band, Estimation, Host, Variants};
use rxgen_receiver::{Design, Engine, Sample, Settings};

pub use self::answer::Question;
pub use self::queue::blocks;
use crate::downlink::options::design_like;
use crate::downlink::{CellRun, Route};
use crate::method::{FrontEnd, Method};
use crate::protocol::Side;

impl Host for Method {
    fn band(&self) -> Option<Band> {
        band::band(*self)
    }

    fn stand_in(&self, settings: &Settings) -> Result<Option<Design>> {
        (self.host.front_end == FrontEnd::LteDownlink).then(|| design_like(settings)).transpose()
    }

    fn begin<'a>(
        &self,
        engine: Box<dyn Engine>,
        variants: &'a dyn Variants,
        detailed: bool,
    ) -> Box<dyn Estimation + 'a> {
        match self.host.front_end {
            FrontEnd::LteDownlink => {
                Box::new(CellRun::new(Route::Symbols(*self), engine, variants, detailed))
            }
            _ => Box::new(estimation::FrontEndRun::new(*self, engine, detailed)),
        }
    }

    fn words(&self, symbols: &[Complex64]) -> Vec<Sample> {
        blocks(*self, symbols, Side { verbose: true, ..Side::default() })
    }
}
