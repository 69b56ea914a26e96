//! The burst receiver as the commands see it.

use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, FurtherPorts, Inlet, MetaScales, Model, Product, Receiver, Scale,
};

use crate::format::{ROLL_OFF, SAMPLES_PER_SYMBOL};
use crate::method::{Method, WIDEST_WINDOW};
use crate::model::BurstModel;
use crate::rtl::formats::{hz_per_unit, level_scale};
use crate::rtl::{Chain, PeakPicker, timing};
use crate::{air, ports};

impl Core for Method {
    fn inlet(&self) -> Inlet {
        Inlet { antennas: self.branches, side_bits: self.window.is_some().into() }
    }

    fn sample_rate(&self) -> f64 {
        self.symbol_rate * SAMPLES_PER_SYMBOL as f64
    }

    /// The signal's width, from edge to edge.
    fn lowest_rate(&self) -> f64 {
        (1.0 + ROLL_OFF) * self.symbol_rate
    }

    fn clocks_per_sample(&self) -> usize {
        timing::clocks_per_sample(*self)
    }

    fn half_bandwidth_hz(&self) -> f64 {
        self.lowest_rate() / 2.0 + self.max_offset_hz
    }

    /// The stop band starts before the edge of a neighbour 2.6 symbol rates away: 25 kHz at the usual rate.
    fn band(&self) -> Option<Band> {
        let pass_hz = self.half_bandwidth_hz();
        let stop_hz = pass_hz + self.lowest_rate() / 2.0;
        Some(Band {
            pass_hz,
            stop_hz,
            rejection_db: 75.0,
            bit_rate: self.symbol_rate,
            bears_tones: false,
            admits_neighbours: false,
        })
    }

    fn flush_samples(&self) -> usize {
        timing::worst_latency_samples(*self)
    }

    fn meta_scales(&self) -> MetaScales {
        let cfo = Scale { unit: "Hz", scale: hz_per_unit(*self), offset: 0.0 };
        MetaScales { cfo, rssi: level_scale(), lqi: MetaScales::PLAIN_LQI }
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(*self), Chain::new(*self, ChainPorts::of(self))))
    }

    /// A burst is found only after its end.
    fn adjustments(&self) -> Option<Adjustments> {
        let notice_samples = self.search_lag() + SAMPLES_PER_SYMBOL * WIDEST_WINDOW;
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
