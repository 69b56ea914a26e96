//! The numbers that pass between the blocks.

use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::{FFT_SIZE, SLOTS};
use rxgen_lte::sequences::{CELL_IDS, REFERENCE_SPACING, REFERENCES};

use crate::downlink::inputs::{MOST_FRAMES, OFFSET_BITS};
use crate::protocol::TURN_BITS;

pub const SAMPLE: Format = signed(16);
/// A resource element, or a channel. A subcarrier whose amplitude is 1 count at the input gives 2.
pub const ELEMENT: Format = signed(15);
/// One of those times the conjugate of another.
pub const PRODUCT: Format = signed(2 * ELEMENT.bits());
/// A sum of products, once it is shrunk.
pub const SHRUNK: Format = signed(16);

pub const CELL_ID: Format = Format::up_to(CELL_IDS - 1);
pub const OFFSET: Format = unsigned(OFFSET_BITS);
pub const SLOT: Format = Format::up_to(SLOTS - 1);
pub const SYMBOL: Format = unsigned(3);
/// Among the central 72 subcarriers, from the lowest.
pub const PLACE: Format = Format::up_to(FFT_SIZE - 1);
/// The place of a first reference.
pub const COMB: Format = Format::up_to(REFERENCE_SPACING - 1);
/// Two for each reference of a symbol, I first, from bit 0 up. A bit of 1 is a negative sign.
pub const SIGNS: Format = unsigned(2 * REFERENCES);
pub const FRAMES: Format = Format::up_to(MOST_FRAMES);
/// The channels that an estimate has summed: two ports in two symbols of each slot, some counted thrice.
pub const CHANNELS: Format = Format::up_to(4 * (SLOTS + SLOTS / 2) * MOST_FRAMES);
/// In 1/65536 of a turn.
pub const ANGLE: Format = signed(TURN_BITS);
/// In samples since reset.
pub const TIMESTAMP: Format = unsigned(32);

/// The grid's rows. Rows 0 to 4 hold those symbols of a slot, as received.
pub const ROW: Format = unsigned(4);
/// The channels of ports 2 and 3 are in this row plus the port.
pub const FURTHER_ROWS: usize = 4;
/// Those of ports 0 and 1 are in this row plus the port, and plus the next two as they apply.
pub const CHANNEL_ROWS: usize = 8;
pub const ODD_SLOT_ROWS: usize = 4;
pub const SECOND_SYMBOL_ROWS: usize = 2;
/// A row above a place.
pub const ADDRESS: Format = unsigned(ROW.bits() + PLACE.bits());
