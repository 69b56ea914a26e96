//! IEEE 802.15.4 O-QPSK at 2.4 GHz.

mod air;
mod capture;
mod messages;
mod method;
mod model;
pub mod notch;
mod options;
mod ports;
pub mod rtl;
pub mod standard;
mod waveform;

use rxgen_dsp::{DcBlocker, LevelControl};
use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, Entry, FurtherPorts, MetaScales, Model, Product, Receiver,
    with_front_end,
};

pub use self::air::link;
pub use self::method::{Method, Profile};
use self::options::{
    CCA_THRESHOLD, CHIP_TRACKING, CORRELATORS, NOTCH, PROFILE, THRESHOLD, complete, method,
};
use self::rtl::coherent::{CoherentChain, CoherentDemodulator};
use self::rtl::partial::{ChipClock, Despreader, OffsetCorrection, PartialChain};
use self::rtl::{ChipFilter, Framer, PartialCorrelators, PreambleSearch};

/// The rest of a header, the weak symbols that end a cut frame, and the pipeline.
const FLUSH_SYMBOLS: usize = 16;

const RECEIVER: Entry = Entry::core(
    "oqpsk",
    with_front_end![PROFILE, CORRELATORS, THRESHOLD, CHIP_TRACKING, CCA_THRESHOLD, NOTCH],
    |s| Box::new(method(s)),
)
.completed_by(complete);

pub const ENTRIES: &[Entry] = &[
    RECEIVER,
    Entry::transmitter("oqpsk-tx", &[], &RECEIVER, |_| Box::new(rtl::OqpskTransmitter::default())),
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
    Entry::block("oqpsk-despreader", &[], |_| Box::new(Despreader::new(Despreader::LEAST_LAG))),
    Entry::block("oqpsk-coherent-demodulator", &[CORRELATORS], |s| {
        Box::new(CoherentDemodulator::new(method(s), CoherentDemodulator::LEAST_LAG))
    }),
    Entry::block("oqpsk-framer", &[PROFILE], |s| {
        Box::new(Framer::new(match method(s).profile {
            Profile::Coherent => CoherentDemodulator::WEAK_BELOW,
            Profile::Partial => Despreader::WEAK_BELOW,
        }))
    }),
];

fn receiver(method: Method, ports: ChainPorts) -> Box<dyn Receiver> {
    let plan = ports::plan(method.notch);
    match method.profile {
        Profile::Coherent => Box::new(Shell::new(&method, plan, CoherentChain::new(method, ports))),
        Profile::Partial => Box::new(Shell::new(&method, plan, PartialChain::new(method, ports))),
    }
}

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        standard::SAMPLE_RATE
    }

    fn lowest_rate(&self) -> f64 {
        standard::CHIP_RATE
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::formats::CLOCKS_PER_SAMPLE
    }

    /// The main lobe ends at 1.5 MHz, and 99 % of the power lies within 1.2 MHz.
    fn half_bandwidth_hz(&self) -> f64 {
        1.4e6
    }

    /// Nothing aliases into the main lobe, and the chip filter does the rest. A neighbour's own
    /// spectrum allows no more than 60 dB.
    fn band(&self) -> Option<Band> {
        let pass_hz = self.half_bandwidth_hz();
        let (stop_hz, bit_rate) = (standard::SAMPLE_RATE - pass_hz, standard::BIT_RATE);
        Some(Band {
            pass_hz,
            stop_hz,
            rejection_db: 60.0,
            bit_rate,
            bears_tones: self.notch,
            admits_neighbours: false,
        })
    }

    fn flush_samples(&self) -> usize {
        FLUSH_SYMBOLS * standard::SAMPLES_PER_SYMBOL + usize::from(self.notch) * notch::LOOK_AHEAD
    }

    fn meta_scales(&self) -> MetaScales {
        rtl::meta_scales()
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further(self.meta_scales().rssi)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        receiver(*self, ChainPorts::of(self))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        Some(ports::adjustments(*self))
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        Some(receiver(*self, ChainPorts::adjustable(self)?))
    }

    fn model(&self) -> Box<dyn Model> {
        let receiver: Box<dyn Model> = match self.profile {
            Profile::Coherent => Box::new(model::CoherentModel::new(*self)),
            Profile::Partial => Box::new(model::PartialModel::new(*self)),
        };
        if self.notch { Box::new(model::Notched::new(receiver)) } else { receiver }
    }

    fn product(&self) -> Product {
        Product::Frames(link())
    }
}
