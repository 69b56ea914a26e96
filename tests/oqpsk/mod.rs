//! The 802.15.4 receiver as a whole.

mod figures;
mod front_ends;
mod mac;
mod ports;
mod signals;
mod transmitter;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("oqpsk", settings).unwrap()
}
