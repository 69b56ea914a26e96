//! A receiver inside a HackRF Pro, between its ADC and its microcontroller.
//!
//! ```text
//! ADC ---- tuner ---------- channel - core - packer ---- host port
//!            |  32 MHz      32 MHz, or 16 if that is enough  |
//! SPI ---- registers, on the SPI clock ----------------------+
//! ```

mod equaliser;
mod layout;
mod packer;
mod pins;
mod radio;
mod registers;
mod starter;
mod tuner;

use anyhow::{Result, ensure};
use rxgen_hdl::verilog::export;
use rxgen_receiver::Design;

pub use self::equaliser::Equaliser;
pub use self::layout::{Layout, signature};
pub use self::packer::Packer;
pub use self::radio::Radio;
pub use self::registers::Registers;
pub use self::starter::Starter;
pub use self::tuner::Tuner;
use crate::board::Board;

pub const NAME: &str = "hackrf-pro";
pub(crate) const CLOCK_HZ: f64 = rxgen_io::hackrf::stream::ADC_RATE;

pub(crate) fn board() -> Result<Board> {
    Ok(Board {
        name: NAME,
        oscillator_hz: CLOCK_HZ,
        pins: include_str!("../../constraints/hackrf-pro.pcf").to_owned(),
        // It has the same FPGA.
        .."icebreaker".parse()?
    })
}

/// The whole design. `is_altered` says that a clock or a radio was asked for.
pub(crate) fn verilog(design: &Design, given: &Board, is_altered: bool) -> Result<String> {
    let usual = board()?;
    ensure!(
        !is_altered
            && given.oscillator_hz == usual.oscillator_hz
            && given.pins == usual.pins
            && given.part.arguments() == usual.part.arguments(),
        "the HackRF Pro has its own part, pins, clock and radio; leave out --part, --pins, --oscillator, --clock and --radio"
    );
    let layout = Layout::of(design)?;
    let settings = design.settings.assignments().collect::<Vec<String>>().join(" ");
    let notes = format!("Core: {} {settings}", design.entry.name);
    Ok([
        pins::verilog(layout.is_on_half_clock),
        export(&Registers::default(), "registers", "")?,
        export(&Tuner::default(), "tuner", "")?,
        export(&Starter::default(), "starter", "")?,
        export(&Radio::new(&layout), "radio", &notes)?,
    ]
    .join("\n"))
}
