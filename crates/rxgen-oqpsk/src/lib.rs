//! IEEE 802.15.4 O-QPSK at 2.4 GHz.

mod air;
mod capture;
mod method;
mod model;
mod options;
mod ports;
pub mod rtl;
pub mod standard;

use rxgen_dsp::{DcBlocker, LevelControl};

pub use self::air::link;
pub use self::method::{Method, Profile};
use self::options::{
    CCA_THRESHOLD, CHIP_TRACKING, CORRELATORS, PROFILE, THRESHOLD, complete, method,
};
use self::rtl::coherent::CoherentDemodulator;
use self::rtl::{ChipClock, ChipFilter, Despreader, Framer, OffsetCorrection};
use self::rtl::{PartialCorrelators, PreambleSearch};
use rxgen_receiver::Entry;
use rxgen_receiver::shell::Shell;
use rxgen_receiver::{Core, Model, Product};
use rxgen_receiver::{FurtherPorts, MetaScales, Receiver};

const RECEIVER: Entry =
    Entry::core("oqpsk", &[PROFILE, CORRELATORS, THRESHOLD, CHIP_TRACKING, CCA_THRESHOLD], |s| {
        Box::new(method(s))
    })
    .completed_by(complete);

pub const ENTRIES: &[Entry] = &[
    RECEIVER,
    Entry::transmitter("oqpsk-tx", &RECEIVER, || Box::new(rtl::OqpskTransmitter::default())),
    Entry::block("oqpsk-dc-blocker", &[], |_| Box::new(DcBlocker::default())),
    Entry::block("oqpsk-level-control", &[], |_| Box::new(LevelControl::new())),
    Entry::block("oqpsk-chip-filter", &[], |_| Box::new(ChipFilter::default())),
    Entry::block("oqpsk-delay-line", &[CORRELATORS], |s| Box::new(rtl::delay_line(method(s)))),
    Entry::block("oqpsk-partial-correlators", &[CORRELATORS], |s| {
        Box::new(PartialCorrelators::new(method(s)))
    }),
    Entry::block("oqpsk-conjugate-mac", &[CORRELATORS], |s| {
        Box::new(rtl::conjugate_mac(method(s)))
    }),
    Entry::block("oqpsk-preamble-search", &[PROFILE, CORRELATORS, THRESHOLD], |s| {
        Box::new(PreambleSearch::new(method(s)))
    })
    .completed_by(complete),
    Entry::block("oqpsk-offset-correction", &[CORRELATORS], |s| {
        Box::new(OffsetCorrection::new(method(s)))
    }),
    Entry::block("oqpsk-chip-clock", &[CHIP_TRACKING], |s| Box::new(ChipClock::new(method(s)))),
    Entry::block("oqpsk-despreader", &[], |_| Box::new(Despreader::new(1))),
    Entry::block("oqpsk-coherent-demodulator", &[CORRELATORS], |s| {
        Box::new(CoherentDemodulator::new(method(s), 125))
    }),
    Entry::block("oqpsk-framer", &[PROFILE], |s| Box::new(Framer::new(method(s).profile))),
];

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        standard::SAMPLE_RATE
    }

    fn lowest_rate(&self) -> f64 {
        standard::CHIP_RATE
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::CLOCKS_PER_SAMPLE
    }

    /// The main lobe ends at 1.5 MHz, and 99 % of the power lies within 1.2 MHz.
    fn half_bandwidth_hz(&self) -> f64 {
        1.4e6
    }

    /// The rest of a header, the weak symbols that end a cut frame, and the pipeline.
    fn flush_samples(&self) -> usize {
        16 * standard::SAMPLES_PER_SYMBOL
    }

    fn meta_scales(&self) -> MetaScales {
        rtl::meta_scales()
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further(self.meta_scales().rssi)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(), rtl::Chain::new(*self)))
    }

    fn model(&self) -> Box<dyn Model> {
        match self.profile {
            Profile::Coherent => Box::new(model::CoherentModel::new(*self)),
            Profile::Partial => Box::new(model::PartialModel::new(*self)),
        }
    }

    fn product(&self) -> Product {
        Product::Frames(link())
    }
}
