//! The burst modem as a whole.

mod commands;
mod signals;
mod transmitter;

use rxgen_cores::Design;

fn design(settings: &[&str]) -> Design {
    Design::named("burst", settings).unwrap()
}
