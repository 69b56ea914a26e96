//! The Bluetooth LE receiver as a whole.

mod commands;
mod packets;
mod scenes;
mod with_tools;
