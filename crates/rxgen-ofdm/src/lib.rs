//! The carrier offset of an OFDM signal, from one data symbol.

pub mod downlink;
mod fft;
mod host;
mod method;
mod model;
mod options;
mod protocol;
pub mod rtl;

use std::sync::Arc;

use rxgen_receiver::offsets::Estimator;

pub use self::host::blocks;
use self::method::SLOT_SECONDS;
pub use self::method::{FrontEnd, Host, Method};
use self::options::complete;
pub use self::options::method;
pub use self::protocol::{Modulation, Packet, References, Side, TURN, UNIT, UNIT_SCORE};
use rxgen_receiver::Entry;
use rxgen_receiver::{Core, Inlet, Model, Product};
use rxgen_receiver::{MetaScales, Receiver, Scale};

pub const ENTRIES: &[Entry] = &[
    Entry::core("ofdm-cfo", options::ALL, |s| Box::new(method(s))).completed_by(complete),
    downlink::options::ENTRY,
    fft::ENTRY,
];

impl Core for Method {
    fn inlet(&self) -> Inlet {
        Inlet { antennas: 1, side_bits: Side::BITS }
    }

    /// An estimate is due once in each LTE slot.
    fn sample_rate(&self) -> f64 {
        (self.block as f64 / SLOT_SECONDS).round()
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::OffsetEstimator::clocks_per_block(*self).div_ceil(self.flush_samples())
    }

    /// As many as can be without making another block.
    fn flush_samples(&self) -> usize {
        self.block - 1
    }

    fn meta_scales(&self) -> MetaScales {
        let cfo = Scale { unit: "Hz", scale: self.hz_per_unit(), offset: 0.0 };
        MetaScales { cfo, rssi: rtl::LevelMeter::scale(self.block), lqi: MetaScales::PLAIN_LQI }
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(rtl::OffsetEstimator::new(*self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::EstimatorModel::new(*self))
    }

    fn product(&self) -> Product {
        Product::Offsets(Estimator { host: Arc::new(*self), signals: Arc::new(*self) })
    }
}
