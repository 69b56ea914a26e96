//! The FSK receiver as a whole.

mod figures;
mod ports;
mod signals;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("fsk", settings).unwrap()
}
