//! `lte-cfo`, and the downlink of `ofdm-cfo`, which it measures.

mod board;
mod commands;
mod ports;
mod scenes;
mod with_tools;
