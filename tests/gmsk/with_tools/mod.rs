//! The tests that need outside tools throughout.

mod figures;
mod real_passes;
mod signals;
