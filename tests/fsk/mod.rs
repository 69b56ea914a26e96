//! The FSK receiver as a whole.

mod figures;
mod ports;
mod signals;

use rxgen_cores::Design;

fn design(settings: &[&str]) -> Design {
    Design::named("fsk", settings).unwrap()
}
