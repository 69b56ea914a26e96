//! One point of a sweep.

use rxgen_receiver::Core;
use serde::{Deserialize, Serialize};

use crate::channel::Channel;
use crate::scene::sends_bursts;

pub const MOST_FRAMES: u64 = 10_000_000;

/// Its frames go in batches, each from reset and with its own random stream. So the bytes, offsets
/// and noise depend on the seed alone, however the batches are spread over threads or machines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    pub channel: Channel,
    pub octets: usize,
    /// For a stream of soft bits, each frame is a run from reset.
    pub frames: u64,
    pub seed: u64,
}

impl Trial {
    /// For a trial that was read from a file: a sweep of this core could have made it.
    pub fn suits(&self, core: &dyn Core) -> bool {
        (1..=MOST_FRAMES).contains(&self.frames)
            && self.channel.antennas == core.inlet().antennas
            && self.channel.ebn0_db.is_some_and(|db| db.abs() < 200.0)
            && self.channel.ppm.abs() <= 1e3
            && self.channel.burst.is_none_or(|frames| frames > 0 && sends_bursts(core))
            && core.link().ok().is_none_or(|link| link.frames.octets.contains(&self.octets))
    }
}
