//! The GMSK receiver as a whole.

mod commands;
mod figures;
mod ports;
mod signals;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("gmsk", settings).unwrap()
}
