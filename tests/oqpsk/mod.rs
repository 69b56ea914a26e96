//! The 802.15.4 receiver as a whole.

mod figures;
mod ports;
mod signals;

use rxgen_cores::{Design, Entry};

fn design(settings: &[&str]) -> Design {
    let mut design = Design::with_defaults(Entry::find("oqpsk").unwrap());
    settings.iter().for_each(|setting| design.settings.assign(setting).unwrap());
    design
}
