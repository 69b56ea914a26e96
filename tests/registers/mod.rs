//! Receivers with a bus, driven through it.

mod changes;
mod commands;
mod frames;
mod knobs;
mod rig;
mod tuning;
mod with_tools;
