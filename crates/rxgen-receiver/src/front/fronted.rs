//! A core with a front end, as the commands see it.

use rxgen_front_end::Plan;

use super::bank::Bank;
use super::model::BankModel;
use super::options::plan;
use super::stamper::Stamper;
use crate::core::{Core, Product};
use crate::engine::Model;
use crate::further::{Drive, FurtherPorts};
use crate::link::Exports;
use crate::ports::Receiver;
use crate::registers::Adjustments;
use crate::sample::Inlet;
use crate::scale::MetaScales;
use crate::settings::Settings;

/// The core itself, unless the settings ask for a front end.
pub fn attach(bare: Box<dyn Core>, settings: &Settings) -> Box<dyn Core> {
    match plan(&*bare, settings) {
        Some(plan) => Box::new(Fronted { bare, plan }),
        None => bare,
    }
}

struct Fronted {
    bare: Box<dyn Core>,
    plan: Plan,
}

impl Core for Fronted {
    fn inlet(&self) -> Inlet {
        self.bare.inlet()
    }

    fn sample_rate(&self) -> f64 {
        self.plan.request.input_rate
    }

    fn clocks_per_sample(&self) -> usize {
        self.plan.clocks_per_sample()
    }

    fn front_end(&self) -> Option<&Plan> {
        Some(&self.plan)
    }

    /// The filters, the receiver, a timestamp, and a whole frame of each channel on its way out.
    fn flush_samples(&self) -> usize {
        let samples =
            self.plan.delay_samples() + self.bare.flush_samples() + BankModel::BLOCK_SAMPLES;
        let longest = match self.product() {
            Product::Frames(link) => *link.frames.octets.end(),
            _ => 0,
        };
        let clocks = Stamper::latency(samples) + self.tunes_hz().len() * longest;
        (samples as f64 * self.plan.ratio()).ceil() as usize
            + clocks.div_ceil(self.clocks_per_sample())
    }

    fn meta_scales(&self) -> MetaScales {
        self.bare.meta_scales()
    }

    fn further_ports(&self) -> FurtherPorts {
        self.bare.further_ports()
    }

    fn product(&self) -> Product {
        self.bare.product()
    }

    fn exports_with(&self, drives: &[Drive]) -> Option<Exports> {
        self.bare.exports_with(drives)
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Bank::new(&*self.bare, &self.plan))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        let mut all = self.bare.adjustments()?;
        for place in 1..self.tunes_hz().len() {
            let its =
                self.bare.of_channel(place).as_deref().unwrap_or(&*self.bare).adjustments()?;
            let own = &its.knobs[its.knobs.len() - its.own_knobs..];
            all.further_channels.extend(own.iter().map(|knob| knob.of_channel(place)));
        }
        Some(all)
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        Some(Box::new(Bank::adjustable(&*self.bare, &self.plan, &self.adjustments()?)?))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(BankModel::new(&*self.bare, &self.plan))
    }
}
