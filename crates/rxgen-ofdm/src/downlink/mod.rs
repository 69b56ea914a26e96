//! `lte-cfo`: the offset estimator behind an OFDM demodulator for the LTE downlink.

mod host;
mod inputs;
mod model;
pub(crate) mod options;
mod report;
pub mod rtl;

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use rxgen_lte::Numerology;
use rxgen_lte::downlink::{RATE, numerology, reference_symbols};
use rxgen_lte::sequences::REFERENCE_SPACING;
use rxgen_receiver::offsets::Estimator;
use rxgen_receiver::{
    Core, FurtherPorts, Inlet, MetaScales, Model, MonitorView, Product, Receiver,
};

pub use self::host::CellFeed;
pub(crate) use self::host::{CellRun, Route};
pub use self::inputs::{CellInput, coarse_offset};
pub use self::options::downlink;
pub use self::report::Report;
use crate::method::Method;
use crate::protocol::{FULL_SCALE, References, UNIT};

/// `s_axis_tuser` marks a frame's first sample.
const INLET: Inlet = Inlet { antennas: 1, side_bits: 1 };
/// One FFT takes 1,068 clocks, and the shortest symbol has 137 samples.
const CLOCKS_PER_SAMPLE: usize = 8;
/// Samples after an estimate's last frame until its packet has ended.
const FLUSH_SAMPLES: usize = 2496;
/// A window starts this many samples inside the prefix, which leaves room for errors either way.
const ADVANCE: usize = 4;
/// Subcarriers nearer than this many quarters of one to the receiver's DC are not used.
const BLANKED_QUARTERS: usize = 6;

/// A reference counts for the channel of subcarriers nearer than this. The weighted sum drops so many bits.
const SMOOTHING_REACH: usize = 3 * REFERENCE_SPACING;
const SMOOTHING_BITS: usize = 6;
/// A flat channel's estimate, against the elements. A reference's two signs have a size of root 2.
const CHANNEL_GAIN: f64 = SQRT_2 * (SMOOTHING_REACH * SMOOTHING_REACH / REFERENCE_SPACING) as f64
    / (1 << SMOOTHING_BITS) as f64;

/// The terms of a frame: two for each of the 120 points in two symbols of the broadcast channel.
const BLOCK: usize = 240;
/// The sum of |I| + |Q| over those points, if they have unit power.
const TERM_SIZE: f64 = 162.0;
/// Of each part of a term on the monitor's ports.
const MONITOR_BITS: usize = 8;
/// The size there of a point with unit power.
const MONITOR_UNIT: f64 = UNIT / FULL_SCALE * (1 << (MONITOR_BITS - 1)) as f64;

/// A channel with none in the slot before adds to the energy, but not to the sum over a slot. Counting
/// it this many times makes up for that in the evidence, to within 10 %.
const UNPAIRED_WEIGHT: usize = 3;

/// References count as there if their coherence squared, times the channels behind it, is over this.
///
/// Noise gives an exponential value with a mean of 1 over a channel's independent subcarriers. Another
/// cell's references give up to 2.5 times that. They repeat, and so give it again in each frame.
fn least_evidence(frames: usize) -> f64 {
    const INDEPENDENT_SUBCARRIERS: f64 = 4.5;
    (12.0 + 3.0 * frames as f64) / INDEPENDENT_SUBCARRIERS
}

/// The settings of `lte-cfo`.
#[derive(Clone, Copy, Debug)]
pub struct Downlink {
    /// Those of the estimator inside it.
    pub estimator: Method,
}

impl Downlink {
    pub fn numerology(self) -> Numerology {
        numerology(self.estimator.host.extended_prefix)
    }

    /// The angle up to which the references have the last word.
    fn reference_reach(self) -> i64 {
        if self.estimator.host.references == References::Unused {
            0
        } else {
            self.estimator.reference_step()
        }
    }

    /// The second symbol of a slot with references of ports 0 and 1.
    fn second_reference(self) -> usize {
        reference_symbols(self.numerology())[1]
    }
}

impl Core for Downlink {
    fn inlet(&self) -> Inlet {
        INLET
    }

    fn sample_rate(&self) -> f64 {
        RATE
    }

    fn clocks_per_sample(&self) -> usize {
        CLOCKS_PER_SAMPLE
    }

    fn flush_samples(&self) -> usize {
        FLUSH_SAMPLES
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales { rssi: rtl::TermStore::scale(), ..self.estimator.meta_scales() }
    }

    fn further_ports(&self) -> FurtherPorts {
        let (controls, monitor) = (inputs::QUANTITIES.to_vec(), Some(MonitorView::default()));
        FurtherPorts { controls, monitor, ..FurtherPorts::default() }
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(rtl::DownlinkEstimator::new(*self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::DownlinkModel::new(*self))
    }

    fn product(&self) -> Product {
        Product::Offsets(Estimator { host: Arc::new(*self), signals: Arc::new(*self) })
    }
}
