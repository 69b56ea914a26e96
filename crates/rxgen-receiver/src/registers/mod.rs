//! Any receiver that takes samples, behind a bus.
//!
//! A core lists its [`Knob`]s. With what every receiver has, they make one [`Map`]. The register file,
//! the manifest's `registers`, the C header and the table all follow from that.

mod changeover;
mod common;
mod controlled;
mod dial;
mod header;
mod inlet;
mod keeper;
mod knob;
mod map;
mod onset;
mod steering;
mod table;
mod tally;

use anyhow::{Result, ensure};
pub use rxgen_bus::Protocol;

pub use self::changeover::Changeover;
pub use self::controlled::Controlled;
pub(crate) use self::keeper::Keeper;
pub use self::knob::{Adjustments, Knob};
pub use self::map::{Access, Map, Register};
pub use self::onset::OnsetDetector;
pub use self::steering::Steering;
use crate::core::Core;
use crate::setting::{Kind, Setting};
use crate::settings::Settings;

pub const BUS: Setting = Setting {
    key: "bus",
    help: "Adds this port and a register file, by which a processor tunes the core and reads its frames.",
    kind: Kind::Word { choices: &["none", "axi-lite", "wishbone", "spi"], default: "none" },
};

pub fn protocol(settings: &Settings) -> Option<Protocol> {
    settings.text(BUS).parse().ok()
}

pub(crate) fn check(core: &dyn Core, settings: &Settings) -> Result<()> {
    ensure!(
        protocol(settings).is_none() || core.adjustments().is_some(),
        "`bus` must be none: this core has no registers"
    );
    Ok(())
}
