//! Coherent GMSK: soft bits, CCSDS frames and AIS bursts.

mod air;
mod alarm_limits;
mod method;
mod model;
mod options;
mod ports;
mod pulse;
pub mod rtl;
pub mod sequence;

use rxgen_dsp::{LoopFilter, Rotator};
use rxgen_link::ccsds::CcsdsDeframer;
use rxgen_link::hdlc::HdlcDeframer;
use rxgen_link::{Framing, ais};
use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, Entry, FurtherPorts, Keying, MetaScales, Model, Product, Receiver,
    telemetry,
};

pub use self::method::Method;
use self::options::{BLOCK, BT, PASSES, SAMPLES_PER_BIT, complete, method};
pub use self::pulse::Pulse;

/// In bit rates: the lowest sample rate of a recording that holds the signal.
const LOWEST_RATE: f64 = 1.25;
/// In bit rates. 99 % of the power lies within 0.52, and the rest is room for the offset.
const HALF_BANDWIDTH: f64 = 0.7;
/// In bit rates: where a front end's stop band starts. That is half way to the next AIS channel.
const STOP_BAND: f64 = 1.3;
/// Enough for a neighbour that is 70 dB stronger.
const REJECTION_DB: f64 = 90.0;
/// Bits that the filters hold.
const FILTER_BITS: usize = 4;
/// Bits in which the noise after a burst turns into an HDLC abort.
const ABORT_BITS: usize = 64;
/// Bits in which the loops open after a signal has ended, which cuts a frame short.
const UNLOCK_BITS: usize = 4096;

pub const ENTRIES: &[Entry] = &[
    Entry::core("gmsk", options::ALL, options::core).completed_by(complete),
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
    Entry::block("gmsk-ccsds-deframer", &[options::LENGTH, telemetry::DERANDOMISE], |s| {
        Box::new(CcsdsDeframer::new(options::ccsds(s)))
    }),
    Entry::block("gmsk-hdlc-deframer", &[], |_| Box::new(HdlcDeframer::new(ais::LONGEST))),
];

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        self.bitrate * self.samples_per_bit as f64
    }

    fn lowest_rate(&self) -> f64 {
        LOWEST_RATE * self.bitrate
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::clocks_per_sample(*self)
    }

    fn half_bandwidth_hz(&self) -> f64 {
        HALF_BANDWIDTH * self.bitrate
    }

    fn band(&self) -> Option<Band> {
        Some(Band {
            pass_hz: self.half_bandwidth_hz(),
            stop_hz: STOP_BAND * self.bitrate,
            rejection_db: REJECTION_DB,
            bit_rate: self.bitrate,
            bears_tones: false,
            admits_neighbours: false,
        })
    }

    fn keying(&self) -> Option<Keying> {
        Some(Keying { bit_rate: self.bitrate, deviation_hz: method::INDEX * self.bitrate / 2.0 })
    }

    fn needs_steady_phase(&self) -> bool {
        true
    }

    fn spares_multipliers(&self) -> bool {
        false
    }

    /// The filters; for frames also the look-ahead, and the time it takes to notice a cut.
    fn flush_samples(&self) -> usize {
        let bits = match self.framing {
            None => FILTER_BITS,
            Some(Framing::Ais) => 2 * self.block + ABORT_BITS,
            Some(framing) => UNLOCK_BITS.max(framing.decoding_bits()),
        };
        self.look_ahead() + bits * self.samples_per_bit
    }

    fn meta_scales(&self) -> MetaScales {
        let held_power = rtl::ChannelFilter::held_amplitude(*self).powi(2);
        MetaScales::new(self.bitrate / f64::from(1 << rtl::CFO_FRACTION_BITS), held_power)
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further(*self)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        let chain = rtl::Chain::new(*self, ChainPorts::of(self));
        Box::new(Shell::new(self, ports::plan(self.framing), chain))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        Some(ports::adjustments(*self))
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        let chain = rtl::Chain::new(*self, ChainPorts::adjustable(self)?);
        Some(Box::new(Shell::new(self, ports::plan(self.framing), chain)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::CostasModel::new(*self))
    }

    fn product(&self) -> Product {
        let link = air::link(*self);
        match self.framing {
            None => Product::SoftBits { link, ambiguous: self.precoded },
            Some(_) => Product::Frames(link),
        }
    }
}
