//! Receivers behind a front end, and `decode` in its place.

mod channels;
mod commands;
mod rows;
mod selectivity;
