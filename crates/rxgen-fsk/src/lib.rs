//! FSK packets, with a frequency control that FM clicks do not disturb.

mod air;
mod channel_filter;
pub mod estimator;
mod loops;
mod method;
mod model;
mod options;
mod packet_options;
mod ports;
pub mod rtl;
mod trellis;

use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Band, Core, Entry, FurtherPorts, Keying, MetaScales, Model, Product, Receiver,
};

use self::method::Detection;
pub use self::method::Method;
use self::options::{complete, complete_estimator, method};

/// In bit rates: what a recording's sample rate needs beyond the distance between the tones.
const LOWEST_EXTRA_RATE: f64 = 1.25;
/// In bit rates: how far the spectrum reaches beyond a tone.
const SKIRT: f64 = 0.75;
/// Where a front end's stop band starts, against its pass band: 16 kHz with the default settings.
const STOP_BAND: f64 = 1.45;
/// Enough for a neighbour that is 60 dB stronger.
const REJECTION_DB: f64 = 78.0;
/// Bits in which silence turns into an HDLC abort.
const ABORT_BITS: usize = 48;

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

fn receiver<D: rtl::Decider + 'static>(method: Method) -> Box<dyn Receiver> {
    let chain = rtl::Chain::<D>::new(method, ChainPorts::of(&method));
    Box::new(Shell::new(&method, ports::plan(method.framing), chain))
}

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        self.samples_per_second()
    }

    fn lowest_rate(&self) -> f64 {
        2.0 * self.deviation + LOWEST_EXTRA_RATE * self.bitrate
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        self.largest_offset_hz() + self.deviation + SKIRT * self.bitrate
    }

    fn band(&self) -> Option<Band> {
        Some(Band {
            pass_hz: self.pass_hz(),
            stop_hz: STOP_BAND * self.pass_hz(),
            rejection_db: REJECTION_DB,
            bit_rate: self.bitrate,
            bears_tones: false,
            admits_neighbours: false,
        })
    }

    fn keying(&self) -> Option<Keying> {
        Some(Keying { bit_rate: self.bitrate, deviation_hz: self.deviation })
    }

    fn flush_samples(&self) -> usize {
        channel_filter::delay_samples(*self)
            + self.decision_lag()
            + (ABORT_BITS + self.framing.decoding_bits()) * self.samples_per_bit()
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales::logarithmic(self.sample_rate() / rtl::UNIT_FREQUENCY, 1.0)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        match self.detection() {
            Detection::Sequence => receiver::<rtl::SequenceDetector>(*self),
            Detection::Matched | Detection::Broad => receiver::<rtl::Slicer>(*self),
        }
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::FskModel::new(*self))
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further(self.framing)
    }

    fn product(&self) -> Product {
        Product::Frames(air::link(*self))
    }
}
