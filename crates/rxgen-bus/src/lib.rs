//! The way from a processor to a receiver, as RTL. Internal to rxgen: not a stable interface.
//!
//! ```text
//! AXI4-Lite, Wishbone or SPI slave - transfers - register file -+- stored and shown values
//!                                                               +- mailbox of frames
//! ```

mod axi_lite;
mod file;
mod mailbox;
mod spi;
mod transfer;
mod wishbone;

use strum::{EnumString, IntoStaticStr};

pub use self::axi_lite::{AxiLitePins, AxiLiteSlave};
pub use self::file::{Layout, Location, RegisterFile, Window};
pub use self::mailbox::{Mailbox, MailboxShape};
pub use self::spi::{SpiPins, SpiSlave};
pub use self::transfer::{TransferIn, TransferOut, WORD, WORD_BYTES};
pub use self::wishbone::{WishbonePins, WishboneSlave};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Protocol {
    AxiLite,
    Wishbone,
    Spi,
}
