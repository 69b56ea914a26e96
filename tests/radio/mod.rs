//! Board designs that set up an AT86RF215.

mod air;
mod choices;
mod rig;
mod with_tools;
