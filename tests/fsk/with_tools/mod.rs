//! The tests that need outside tools throughout.

mod signals;
