//! What the commands know of a receiver.

use anyhow::{Result, bail};
use rxgen_front_end::{Band, Plan};
use rxgen_io::Keying;

use crate::engine::Model;
use crate::further::{Drive, FurtherPorts};
use crate::link::{Exports, Link};
use crate::offsets::Estimator;
use crate::ports::Receiver;
use crate::registers::Adjustments;
use crate::sample::{Inlet, Sample};
use crate::scale::MetaScales;

/// A receiver with its settings chosen.
pub trait Core: Sync {
    fn inlet(&self) -> Inlet {
        Inlet::default()
    }

    fn sample_rate(&self) -> f64;

    /// The lowest rate at which a recording still holds the signal.
    fn lowest_rate(&self) -> f64 {
        self.sample_rate()
    }

    /// The fewest clocks between samples.
    fn clocks_per_sample(&self) -> usize;

    /// The signal lies within this many Hz of 0, carrier offset included.
    fn half_bandwidth_hz(&self) -> f64 {
        self.lowest_rate() / 2.0
    }

    /// What a front end before this core must pass and reject. None if the core can have none.
    fn band(&self) -> Option<Band> {
        None
    }

    /// For a core that can read an FM receiver's audio: the signal that this is turned back into.
    fn keying(&self) -> Option<Keying> {
        None
    }

    /// It follows the carrier's phase over hundreds of bits, which FM audio rarely keeps so long.
    fn needs_steady_phase(&self) -> bool {
        false
    }

    /// False if it leaves an iCE40UP5K no multiplier for a front end.
    fn spares_multipliers(&self) -> bool {
        true
    }

    /// The front end that this core has, and so takes an ADC's own samples with.
    fn front_end(&self) -> Option<&Plan> {
        None
    }

    /// Each channel's distance from the centre of the samples. Most cores have one, at 0 Hz.
    fn tunes_hz(&self) -> &[f64] {
        self.front_end().map_or(&[0.0], |plan| &plan.request.tunes_hz)
    }

    /// Samples of silence after which any frame in progress has come out.
    fn flush_samples(&self) -> usize;

    fn meta_scales(&self) -> MetaScales;

    fn further_ports(&self) -> FurtherPorts {
        FurtherPorts::default()
    }

    fn product(&self) -> Product;

    fn rtl(&self) -> Box<dyn Receiver>;

    /// What registers can change in this core. None if it can have no bus.
    fn adjustments(&self) -> Option<Adjustments> {
        None
    }

    /// The RTL with [`Steering`](crate::registers::Steering) for those. Its chain has the ports of
    /// [`ChainPorts::adjustable`](crate::shell::ChainPorts::adjustable).
    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        None
    }

    fn model(&self) -> Box<dyn Model>;

    /// The receiver for this place in `tune_hz`, if its channels differ in more than their tuning.
    fn of_channel(&self, _place: usize) -> Option<Box<dyn Core>> {
        None
    }

    /// What replaces the link's exports, if further inputs change where frames come from.
    fn exports_with(&self, _drives: &[Drive]) -> Option<Exports> {
        None
    }

    /// For a core that gives frames or soft bits.
    fn link(&self) -> Result<Link> {
        match self.product() {
            Product::Frames(link) | Product::SoftBits { link, .. } => Ok(link),
            Product::Offsets(_) => bail!("this core gives offsets, not frames"),
        }
    }

    /// The input that [`Self::flush_samples`] counts.
    fn flush(&self) -> Vec<Sample> {
        self.inlet().silence(self.flush_samples())
    }
}

/// What a core gives. Each command chooses its way of working by this, once.
pub enum Product {
    Frames(Link),
    SoftBits {
        /// Its "frames" are whole transmissions.
        link: Link,
        /// The bits may be inverted, all of them or every other one.
        ambiguous: bool,
    },
    Offsets(Estimator),
}
