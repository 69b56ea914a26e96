//! The HackRF Pro: its designs from their pins, their stream, and the firmware's images.

mod rig;
mod streams;
mod synth;
mod with_tools;
