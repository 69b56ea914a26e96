//! The burst modem as a whole.

mod codes;
mod commands;
mod shapes;
mod transmitter;
mod with_tools;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("burst", settings).unwrap()
}
