//! The tests that need outside tools throughout.

mod figures;
mod signals;
