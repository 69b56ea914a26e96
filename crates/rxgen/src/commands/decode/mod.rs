//! `rxgen decode`.

mod arguments;
mod charts;
mod frames;
mod hints;
mod lines;
mod offsets;
mod samples;
mod sink;
mod soft_bits;
mod stream;
mod strobes;

use anyhow::Result;
use rxgen_receiver::Product;

pub use self::arguments::Arguments;
use self::frames::FrameSink;
use self::soft_bits::SoftBitSink;

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.settings.core_design(&arguments.core)?;
    let core = design.core()?;
    arguments.check(&*core)?;
    match core.product() {
        Product::Frames(mut link) => {
            if let Some(exports) = core.exports_with(&arguments.drives(&*core)?) {
                link.exports = exports;
            }
            samples::run(arguments, &design, |first| FrameSink::create(arguments, &link, first))
        }
        Product::SoftBits { link, .. } => {
            samples::run(arguments, &design, |_| SoftBitSink::create(arguments, &link))
        }
        Product::Offsets(estimator) => offsets::run(arguments, &design, &*estimator.host),
    }
}
