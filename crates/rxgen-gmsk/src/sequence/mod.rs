//! The sequence demodulator, for AIS bursts from any transmitter on any crystal.
//!
//! The training sequence gives a burst's frequency and timing. A Viterbi detector then follows its
//! phase, and each of its survivors learns the frequency, the index and the pulse's shape.

mod model;
pub(crate) mod plan;
pub mod rtl;

use rxgen_receiver::shell::{ChainPorts, Following, Plan, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, FurtherPorts, Keying, MetaScales, Model, Product, Quantity, Receiver,
    Scale,
};

use self::plan::{BURST_DELAY, DECISION_DEPTH, FILTER_DELAY, SAMPLES_PER_BIT, SNR_STEP_DB};
use self::rtl::{BurstMeter, CFO, CFO_FRACTION_BITS, CLOCKS_PER_SAMPLE, TrainingSearch};
use crate::method::Method;
use crate::{ABORT_BITS, air};

/// In bit rates: a burst that is 8 kHz off at 9600 b/s, and where aliases would begin.
const PASS_BAND: f64 = 1.45;
const STOP_BAND: f64 = 1.98;
/// In bit rates: as far as the channel filter around such a burst lets an alias through.
const HALF_BANDWIDTH: f64 = 1.75;

const HEADING: &str = "\
AIS receiver, for bursts of any modulation index and up to 0.9 bit rates off frequency.

Takes complex baseband samples at any level. The training sequence gives each burst's frequency
and timing; a Viterbi detector then learns its phase, index and pulse shape.";

const COMMENTS: [(&str, &str); 4] = [
    ("status_preamble", "High from a training sequence until its flag is overdue."),
    ("status_busy", "High from a training sequence to the end of its frame."),
    ("meta_lqi", "The burst's Eb/N0, in steps of 0.1881 dB from 0 dB."),
    ("meta_timestamp", "Start of the training sequence, in samples since reset. It wraps."),
];

/// Of the settings, only the bit rate shapes this receiver.
#[derive(Clone, Copy, Debug)]
pub struct SequenceCore(pub Method);

impl SequenceCore {
    fn shell(&self, ports: ChainPorts) -> Box<dyn Receiver> {
        let following = Following { cfo: true, lqi: true, ..Following::default() };
        let plan = Plan { heading: HEADING, comments: COMMENTS.into(), following };
        Box::new(Shell::new(self, plan, rtl::Chain::new(ports)))
    }

    fn cfo_step_hz(self) -> f64 {
        self.0.bitrate / f64::from(1 << CFO_FRACTION_BITS)
    }
}

impl Core for SequenceCore {
    fn sample_rate(&self) -> f64 {
        self.0.bitrate * SAMPLES_PER_BIT as f64
    }

    fn lowest_rate(&self) -> f64 {
        self.0.lowest_rate()
    }

    fn clocks_per_sample(&self) -> usize {
        CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        HALF_BANDWIDTH * self.0.bitrate
    }

    fn band(&self) -> Option<Band> {
        let (pass_hz, stop_hz) = (PASS_BAND * self.0.bitrate, STOP_BAND * self.0.bitrate);
        self.0.band().map(|band| Band { pass_hz, stop_hz, admits_neighbours: true, ..band })
    }

    fn keying(&self) -> Option<Keying> {
        self.0.keying()
    }

    fn spares_multipliers(&self) -> bool {
        false
    }

    fn flush_samples(&self) -> usize {
        BURST_DELAY + FILTER_DELAY + (DECISION_DEPTH + ABORT_BITS) * SAMPLES_PER_BIT
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales {
            cfo: Scale { unit: "Hz", scale: self.cfo_step_hz(), offset: 0.0 },
            rssi: BurstMeter::level_scale(),
            lqi: Scale { unit: "dB", scale: SNR_STEP_DB, offset: 0.0 },
        }
    }

    fn further_ports(&self) -> FurtherPorts {
        let step_hz = self.cfo_step_hz();
        let crystal_error = Quantity {
            name: "crystal_error",
            comment: "The mean offset of recent good frames, which is the receiver's own error. 32768 is none.",
            largest: (CFO.max() - CFO.min()) as u32,
            scale: Scale { unit: "Hz", scale: step_hz, offset: CFO.min() as f64 * step_hz },
        };
        FurtherPorts { readings: vec![crystal_error], ..FurtherPorts::default() }
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        self.shell(ChainPorts::of(self))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        let knobs = vec![TrainingSearch::knob()];
        Some(Adjustments {
            knobs,
            notice_samples: BURST_DELAY + FILTER_DELAY,
            ..Adjustments::default()
        })
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        Some(self.shell(ChainPorts::adjustable(self)?))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::SequenceModel::new(self.0.bitrate))
    }

    fn product(&self) -> Product {
        Product::Frames(air::sequence_link(self.0))
    }
}
