//! The burst modem as a whole.

mod commands;
mod signals;
mod transmitter;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("burst", settings).unwrap()
}
