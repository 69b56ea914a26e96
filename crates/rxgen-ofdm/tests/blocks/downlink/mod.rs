//! The blocks of `lte-cfo`. `tests/lte` at the root compares the whole with the model.

mod channels;
mod demodulation;
mod references;
mod schedule;
mod terms;

use rxgen_hdl::prelude::*;
use rxgen_ofdm::ENTRIES;
use rxgen_ofdm::downlink::Downlink;
use rxgen_ofdm::downlink::rtl::Grid;
use rxgen_receiver::Design;

/// A resource element or a channel, short of the most negative value.
const LARGEST: i64 = (1 << 14) - 1;

fn downlink(settings: &[&str]) -> Downlink {
    rxgen_ofdm::downlink::downlink(&Design::assigned(&ENTRIES[1], settings).unwrap().settings)
}

/// Any value for each address of a grid.
fn stored(address: i64) -> Iq {
    let part =
        |factor: i64| (address + 7) * (address + factor) * factor % (2 * LARGEST + 1) - LARGEST;
    Iq::new(part(7919), part(104_729))
}

/// Answers requests as a grid does that holds `stored`.
#[derive(Default)]
struct Answers(std::collections::VecDeque<Option<(Iq, i64)>>);

impl Answers {
    /// Takes this clock's request, as its two addresses and its tag, and gives this clock's product.
    fn clock(&mut self, request: Option<[i64; 3]>) -> Option<(Iq, i64)> {
        self.0.push_back(
            request.map(|[conjugated, plain, tag]| (!stored(conjugated) * stored(plain), tag)),
        );
        if self.0.len() > Grid::LATENCY { self.0.pop_front().flatten() } else { None }
    }
}
