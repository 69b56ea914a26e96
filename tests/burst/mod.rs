//! The burst modem as a whole.

mod commands;
mod transmitter;
mod with_tools;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("burst", settings).unwrap()
}
