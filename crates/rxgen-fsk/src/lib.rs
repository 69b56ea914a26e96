//! FSK packets, with a frequency control that FM clicks do not disturb.

mod air;
pub mod estimator;
mod method;
mod model;
mod options;
mod ports;
pub mod rtl;

pub use self::method::{Framing, Method};
use self::options::{complete, complete_estimator, method};
use rxgen_receiver::Entry;
use rxgen_receiver::shell::Shell;
use rxgen_receiver::{Core, FurtherPorts, Model, Product};
use rxgen_receiver::{MetaScales, Receiver};

pub const ENTRIES: &[Entry] = &[
    Entry::core("fsk", options::RECEIVER, |s| Box::new(method(s))).completed_by(complete),
    Entry::block("fsk-estimator", options::ESTIMATOR, |s| {
        Box::new(rtl::Estimator::new(options::estimator(s)))
    })
    .completed_by(complete_estimator),
    Entry::block("fsk-acquisition", options::ACQUISITION, |s| {
        Box::new(rtl::Acquisition::new(method(s)))
    })
    .completed_by(complete),
    Entry::block("fsk-detector", options::DETECTOR, |s| {
        Box::new(rtl::ToneDetector::new(method(s)))
    })
    .completed_by(complete),
    Entry::block("fsk-bit-clock", options::DETECTOR, |s| Box::new(rtl::BitClock::new(method(s))))
        .completed_by(complete),
];

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        self.bitrate * self.samples_per_bit() as f64
    }

    fn lowest_rate(&self) -> f64 {
        2.0 * self.deviation + 1.25 * self.bitrate
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        self.largest_offset_hz() + self.deviation + 0.75 * self.bitrate
    }

    /// The look-ahead, and the time in which silence turns into an HDLC abort.
    fn flush_samples(&self) -> usize {
        self.look_ahead() + 48 * self.samples_per_bit()
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales::logarithmic(self.sample_rate() / 65536.0, 1.0)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(self.framing), rtl::Chain::new(*self)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::FskModel::new(*self))
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further()
    }

    fn product(&self) -> Product {
        Product::Frames(air::link(*self))
    }
}
