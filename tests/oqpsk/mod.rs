//! The 802.15.4 receiver as a whole.

mod figures;
mod ports;
mod signals;

use rxgen_cores::Design;

fn design(settings: &[&str]) -> Design {
    Design::named("oqpsk", settings).unwrap()
}
