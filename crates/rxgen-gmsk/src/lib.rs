//! Coherent GMSK: soft bits, CCSDS frames and AIS bursts.

mod air;
mod method;
mod model;
mod nmea;
mod options;
mod ports;
mod pulse;
pub mod rtl;
pub mod standard;

use rxgen_dsp::{HdlcDeframer, LoopFilter, Rotator};

pub use self::method::{Framing, Method};
use self::options::{BLOCK, BT, PASSES, SAMPLES_PER_BIT, complete, method};
pub use self::pulse::Pulse;
use rxgen_receiver::Entry;
use rxgen_receiver::shell::Shell;
use rxgen_receiver::{Core, Model, Product};
use rxgen_receiver::{FurtherPorts, MetaScales, Receiver};

pub const ENTRIES: &[Entry] = &[
    Entry::core("gmsk", options::ALL, |s| Box::new(method(s))).completed_by(complete),
    Entry::block("gmsk-channel-filter", &[SAMPLES_PER_BIT], |s| {
        Box::new(rtl::ChannelFilter::new(method(s)))
    }),
    Entry::block("gmsk-acquisition", &[SAMPLES_PER_BIT], |s| {
        Box::new(rtl::Acquisition::new(method(s)))
    }),
    Entry::block("gmsk-all-pass-delay", &[SAMPLES_PER_BIT], |s| Box::new(rtl::all_pass(method(s)))),
    Entry::block("gmsk-rotator", &[], |_| Box::new(Rotator::new(rtl::DELAYED))),
    Entry::block("gmsk-matched-filter", &[BT, SAMPLES_PER_BIT], |s| {
        Box::new(rtl::matched_filter(method(s)))
    }),
    Entry::block("gmsk-equalisers", &[BT], |s| Box::new(rtl::Equalisers::new(method(s)))),
    Entry::block("gmsk-classifier", &[BLOCK], |s| Box::new(rtl::PhaseClassifier::new(method(s)))),
    Entry::block("gmsk-detector", &[BLOCK, PASSES], |s| {
        Box::new(rtl::JointDetector::new(method(s)))
    }),
    Entry::block("gmsk-pll", options::PLL, |s| {
        Box::new(LoopFilter::new(rtl::carrier_shape(method(s))))
    })
    .completed_by(complete),
    Entry::block("gmsk-timing-loop", options::TIMING, |s| {
        Box::new(rtl::TimingLoop::new(method(s)))
    })
    .completed_by(complete),
    Entry::block("gmsk-lock-detector", &[BT], |s| Box::new(rtl::LockDetector::new(method(s)))),
    Entry::block("gmsk-ccsds-deframer", &[options::LENGTH, options::DERANDOMISE], |s| {
        Box::new(rtl::CcsdsDeframer::new(s.count(options::LENGTH), s.flag(options::DERANDOMISE)))
    }),
    Entry::block("gmsk-hdlc-deframer", &[], |_| Box::new(HdlcDeframer::new(standard::LONGEST_AIS))),
];

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        self.bitrate * self.samples_per_bit as f64
    }

    fn lowest_rate(&self) -> f64 {
        1.25 * self.bitrate
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::clocks_per_bit(*self) / self.samples_per_bit
    }

    /// 99 % of the power lies within 0.52 of the bit rate.
    fn half_bandwidth_hz(&self) -> f64 {
        0.7 * self.bitrate
    }

    /// The filters; for frames also the look-ahead, and the time it takes to notice a cut.
    fn flush_samples(&self) -> usize {
        let bits = match self.framing {
            Framing::None => 4,
            Framing::Ais => 2 * self.block + 64,
            Framing::Ccsds { .. } => 4096,
        };
        self.look_ahead() + bits * self.samples_per_bit
    }

    fn meta_scales(&self) -> MetaScales {
        let held_power = rtl::ChannelFilter::held_amplitude(*self).powi(2);
        MetaScales::new(self.bitrate / f64::from(1 << 17), held_power)
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further(*self)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(self.framing), rtl::Chain::new(*self)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::CostasModel::new(*self))
    }

    fn product(&self) -> Product {
        let link = air::link(*self);
        match self.framing {
            Framing::None => Product::SoftBits { link, ambiguous: self.precoded },
            _ => Product::Frames(link),
        }
    }
}
