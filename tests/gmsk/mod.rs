//! The GMSK receiver as a whole.

mod commands;
mod figures;
mod ports;
mod signals;

use rxgen_cores::Design;

fn design(settings: &[&str]) -> Design {
    Design::named("gmsk", settings).unwrap()
}
