//! The tests that need outside tools throughout.

mod figures;
mod front_ends;
mod signals;
