//! The AT86RF215: its I/Q stream, and its set-up over SPI. The facts are from its data sheet, 42415E.

mod script;
mod sequencer;
mod spi;
mod status;
mod stream;
mod tuning;

use rxgen_receiver::{Entry, Kind, Setting};

pub use self::sequencer::{ControlPins, Sequencer};
pub use self::spi::SpiMaster;
pub use self::status::{RadioState, StatusPrinter};
pub use self::stream::{Aligner, Crossing, Wiring};
pub(crate) use self::tuning::check_core;
pub use self::tuning::{Tuning, design_behind_radio};

/// Of the I/Q stream.
pub(crate) const CLOCK_MHZ: f64 = 64.0;

const INVERT: Setting = Setting {
    key: "invert",
    help: "The board inverts the data pair.",
    kind: Kind::Flag { default: false },
};

const SWAP_IQ: Setting =
    Setting { key: "swap_iq", help: "Exchange I and Q.", kind: Kind::Flag { default: false } };

pub const ENTRIES: &[Entry] = &[
    Entry::block("at86rf215-aligner", &[INVERT, SWAP_IQ], |s| {
        Box::new(Aligner::new(Wiring { inverted: s.flag(INVERT), swapped: s.flag(SWAP_IQ) }))
    }),
    Entry::block("at86rf215-crossing", &[], |_| Box::new(Crossing::default())),
];

/// The radio of a board design.
#[derive(Clone, Copy, Debug, Default)]
pub struct Radio {
    pub wiring: Wiring,
    /// None if something else sets the radio up.
    pub tuning: Option<Tuning>,
}
