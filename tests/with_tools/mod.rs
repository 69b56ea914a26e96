//! The tests that need outside tools throughout.

mod integration;
mod recordings;
