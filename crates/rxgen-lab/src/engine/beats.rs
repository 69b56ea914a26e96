//! Gathers the beats of a core's output port into frames.

use rxgen_cores::{Event, Frame, MetaScales};

/// `m_axis_tdata`, `tlast`, `tuser`, then `meta_cfo`, `meta_rssi`, `meta_lqi`, `meta_timestamp`.
pub type Beat = [i64; 7];

pub struct Gatherer {
    scales: MetaScales,
    bytes: Vec<u8>,
    /// Samples given to the core so far, from which the 32-bit timestamp is unwrapped.
    pub samples: i64,
}

impl Gatherer {
    pub fn new(scales: MetaScales) -> Self {
        Self { scales, bytes: Vec::new(), samples: 0 }
    }

    pub fn push(&mut self, [data, last, user, cfo, rssi, lqi, timestamp]: Beat) -> Option<Event> {
        self.bytes.push(data as u8);
        (last == 1).then(|| {
            Event::Frame(Frame {
                bytes: std::mem::take(&mut self.bytes),
                ok: user == 0,
                sample: self.samples - i64::from((self.samples - timestamp) as u32),
                cfo_hz: self.scales.cfo.apply(cfo),
                rssi_dbfs: self.scales.rssi.apply(rssi),
                lqi: lqi as u8,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use rxgen_cores::Scale;

    use super::*;

    #[test]
    fn timestamps_unwrap_past_32_bits_and_before_reset() {
        for (samples, start) in [(1000, -3), ((3 << 32) + 500, (3 << 32) - 700), (9000, 100)] {
            let scale = Scale::direct("");
            let mut gatherer = Gatherer::new(MetaScales { cfo: scale, rssi: scale });
            gatherer.samples = samples;
            let event = gatherer.push([0, 1, 0, 0, 0, 0, start & 0xffff_ffff]);
            assert!(matches!(event, Some(Event::Frame(frame)) if frame.sample == start));
        }
    }
}
