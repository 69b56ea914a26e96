//! The GMSK receiver as a whole.

mod commands;
mod passes;
mod ports;
mod with_tools;

use rxgen_receiver::Design;

fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("gmsk", settings).unwrap()
}
