//! The satellite framings in both receivers, and FM audio.

mod audio;
mod commands;
mod ports;
mod satellites;
mod with_tools;
