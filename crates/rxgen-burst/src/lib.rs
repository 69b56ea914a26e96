//! Short QPSK bursts with scattered pilots, and antenna diversity.

mod air;
pub mod format;
mod method;
mod model;
mod options;
mod ports;
pub mod rtl;

use self::format::{DATA_BITS, SAMPLES_PER_SYMBOL, SYMBOL_RATE};
use self::method::{FILTER_REACH, Method};
use self::options::{complete, method};
use rxgen_receiver::Entry;
use rxgen_receiver::shell::Shell;
use rxgen_receiver::{Core, FurtherPorts, Inlet, Model, Product};
use rxgen_receiver::{MetaScales, Receiver};

const RECEIVER: Entry =
    Entry::core("burst", options::RECEIVER, |s| Box::new(method(s))).completed_by(complete);

pub const ENTRIES: &[Entry] = &[
    RECEIVER,
    Entry::transmitter("burst-tx", &RECEIVER, || Box::new(rtl::BurstTransmitter::default())),
    Entry::block("burst-search", options::SEARCH, |s| Box::new(rtl::PilotSearch::new(method(s)))),
    Entry::block("burst-viterbi", &[], |_| Box::new(rtl::Viterbi::new(DATA_BITS))),
];

impl Core for Method {
    fn inlet(&self) -> Inlet {
        Inlet { antennas: self.branches, side_bits: self.window.is_some().into() }
    }

    fn sample_rate(&self) -> f64 {
        SYMBOL_RATE * SAMPLES_PER_SYMBOL as f64
    }

    fn lowest_rate(&self) -> f64 {
        1.5 * SYMBOL_RATE
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        0.75 * SYMBOL_RATE + self.max_offset_hz
    }

    /// A burst may wait for a false peak's attempts, and then need all of its own.
    fn flush_samples(&self) -> usize {
        let ranking = self.candidates * self.ranking_samples();
        FILTER_REACH + 48 + 2 * (ranking + self.attempts().len() * rtl::DECODING_SAMPLES)
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales::logarithmic(rtl::HZ_PER_UNIT, rtl::FILTER_GAIN)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(*self), rtl::Chain::new(*self)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::BurstModel::new(*self))
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further()
    }

    fn product(&self) -> Product {
        Product::Frames(air::link(*self))
    }
}

impl Method {
    /// The time that the RTL takes to score one candidate.
    fn ranking_samples(self) -> usize {
        let decodes = self.choice == method::Choice::Likelihood;
        if decodes { rtl::DECODING_SAMPLES } else { rtl::DEMODULATION_SAMPLES }
    }
}
