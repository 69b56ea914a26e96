//! The FSK receiver as a whole.

mod figures;
mod ports;
mod with_tools;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("fsk", settings).unwrap()
}
