//! The 802.15.4 receiver as a whole.

mod mac;
mod notch;
mod ports;
mod tones;
mod transmitter;
mod with_tools;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("oqpsk", settings).unwrap()
}
