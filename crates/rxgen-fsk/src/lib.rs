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
    Adjustments, Band, Core, Entry, FurtherPorts, Keying, MetaScales, Model, Product, Receiver,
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

fn receiver(method: Method, ports: ChainPorts) -> Box<dyn Receiver> {
    let plan = ports::plan(method.framing);
    match method.detection() {
        Detection::Sequence => Box::new(Shell::new(
            &method,
            plan,
            rtl::Chain::<rtl::SequenceDetector>::new(method, ports),
        )),
        Detection::Matched | Detection::Broad => {
            Box::new(Shell::new(&method, plan, rtl::Chain::<rtl::Slicer>::new(method, ports)))
        }
    }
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
        receiver(*self, ChainPorts::of(self))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        let own = Adjustments {
            knobs: vec![rtl::Acquisition::knob(*self)],
            notice_samples: 2 * self.acquisition_window(),
            ..Adjustments::default()
        };
        Some(own.with_framing(Some(self.framing)))
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        Some(receiver(*self, ChainPorts::adjustable(self)?))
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
