//! Each block against its mathematics.

mod detector;
mod link;
mod rig;
mod search;
