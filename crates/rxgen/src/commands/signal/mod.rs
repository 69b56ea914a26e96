//! `rxgen signal`.

mod arguments;
mod frames;
mod offsets;
mod recorder;

use std::sync::Arc;

use anyhow::Result;
use rxgen_lab::transmit::RtlModulator;
use rxgen_receiver::Product;

pub use self::arguments::Arguments;

/// Frames, or pieces of an estimator's signal, unless the user chooses. A stream is sent once.
const USUAL_COUNT: u64 = 10;

pub fn run(arguments: &Arguments) -> Result<()> {
    let (receiver, transmitter) = arguments.settings.link_designs(&arguments.core)?;
    let (core, count) = (receiver.core()?, arguments.scene.frames);
    let (mut link, count) = match core.product() {
        Product::Frames(link) => (link, count.unwrap_or(USUAL_COUNT)),
        Product::SoftBits { link, .. } => (link, count.unwrap_or(1)),
        Product::Offsets(estimator) => {
            return offsets::run(arguments, &*core, &estimator, count.unwrap_or(USUAL_COUNT));
        }
    };
    if let Some(rtl) = transmitter.as_ref().and_then(RtlModulator::of) {
        link.modulator = Arc::new(rtl);
    }
    frames::run(arguments, &*core, &link, count)
}
