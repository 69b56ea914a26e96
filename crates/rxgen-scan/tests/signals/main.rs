//! The scanner on made-up scenes.

mod air;
mod not_fsk;
mod one_transmitter;
mod picture;
mod scenes;
