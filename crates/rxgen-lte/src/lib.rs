//! LTE in software: its sequences, test signals, the cell search and the uplink's front end.
//! Internal to rxgen: not a stable interface.

mod broadcast;
pub mod downlink;
mod numerology;
mod search;
pub mod sequences;
mod station;
pub mod uplink;

pub use self::broadcast::Mib;
pub use self::numerology::Numerology;
pub use self::search::{Cell, SEARCH_HZ, SHORTEST_SECONDS, Timing, find_cells};
pub use self::station::Station;
