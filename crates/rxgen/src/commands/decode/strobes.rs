//! The value of `--strobes`.

use std::str::FromStr;

use anyhow::{Error, Result, ensure};
use rxgen_io::Unit;

use crate::options::number_in;

/// Where slots start, in samples of the recording.
#[derive(Clone, Debug)]
pub enum Strobes {
    Listed(Vec<f64>),
    Periodic { first: f64, period: f64 },
}

impl FromStr for Strobes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sample = |text: &str| number_in(text, Unit::Samples, 0.0..=1e15);
        if let Some((first, period)) = text.split_once('+') {
            return Ok(Self::Periodic {
                first: sample(first)?,
                period: number_in(period, Unit::Samples, 1.0..=1e15)?,
            });
        }
        let samples: Vec<f64> = text.split(',').map(sample).collect::<Result<_>>()?;
        ensure!(samples.is_sorted_by(|a, b| a < b), "the samples must rise");
        Ok(Self::Listed(samples))
    }
}

impl Strobes {
    pub fn samples(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match self {
            Self::Listed(samples) => Box::new(samples.iter().copied()),
            Self::Periodic { first, period } => {
                Box::new((0_u64..).map(move |n| first + n as f64 * period))
            }
        }
    }
}
