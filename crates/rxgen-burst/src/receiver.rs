//! The burst receiver as the commands see it.

use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, FurtherPorts, Inlet, MetaScales, Model, Product, Receiver,
};

use crate::format::{ROLL_OFF, SAMPLES_PER_SYMBOL, SYMBOL_RATE};
use crate::method::{FILTER_REACH, Method, SEARCH_LAG, WIDEST_WINDOW};
use crate::model::BurstModel;
use crate::rtl::formats::{FILTER_GAIN, HZ_PER_UNIT};
use crate::rtl::{Chain, PeakPicker, timing};
use crate::{air, ports};

/// Of the signal, from edge to edge.
const BANDWIDTH_HZ: f64 = (1.0 + ROLL_OFF) * SYMBOL_RATE;

impl Core for Method {
    fn inlet(&self) -> Inlet {
        Inlet { antennas: self.branches, side_bits: self.window.is_some().into() }
    }

    fn sample_rate(&self) -> f64 {
        SYMBOL_RATE * SAMPLES_PER_SYMBOL as f64
    }

    fn lowest_rate(&self) -> f64 {
        BANDWIDTH_HZ
    }

    fn clocks_per_sample(&self) -> usize {
        timing::CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        BANDWIDTH_HZ / 2.0 + self.max_offset_hz
    }

    /// The stop band starts before the edge of a neighbour 25 kHz away.
    fn band(&self) -> Option<Band> {
        let pass_hz = self.half_bandwidth_hz();
        let stop_hz = pass_hz + BANDWIDTH_HZ / 2.0;
        Some(Band {
            pass_hz,
            stop_hz,
            rejection_db: 75.0,
            bit_rate: SYMBOL_RATE,
            bears_tones: false,
            admits_neighbours: false,
        })
    }

    /// A burst leaves the filter, and its window closes. It may then wait for a false peak's
    /// attempts, and need all of its own.
    fn flush_samples(&self) -> usize {
        FILTER_REACH + SAMPLES_PER_SYMBOL * WIDEST_WINDOW + 2 * timing::longest_peak_samples(*self)
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales::logarithmic(HZ_PER_UNIT, FILTER_GAIN)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(*self), Chain::new(*self, ChainPorts::of(self))))
    }

    /// A burst is found only after its end.
    fn adjustments(&self) -> Option<Adjustments> {
        let notice_samples = SEARCH_LAG + SAMPLES_PER_SYMBOL * WIDEST_WINDOW;
        Some(Adjustments {
            knobs: vec![PeakPicker::knob(*self)],
            notice_samples,
            ..Adjustments::default()
        })
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        let chain = Chain::new(*self, ChainPorts::adjustable(self)?);
        Some(Box::new(Shell::new(self, ports::plan(*self), chain)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(BurstModel::new(*self, self.attempts()))
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further()
    }

    fn product(&self) -> Product {
        Product::Frames(air::link(*self))
    }
}
