//! The tests that need outside tools throughout.

mod devices;
mod signals;
