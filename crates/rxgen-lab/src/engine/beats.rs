//! Turns the values on a core's output ports into events.

use std::slice::ChunksExact;

use num_complex::Complex64;
use rxgen_receiver::{Core, Event, Frame, Inlet, MetaScales, Product, Sample, Track};

/// `m_axis_tdata`, `tlast`, `tuser`, then `meta_cfo`, `meta_rssi`, `meta_lqi`, `meta_timestamp`,
/// and `m_axis_tid` and `meta_corrected` or else 0.
pub type Beat = [i64; 9];

/// `monitor_point_re` and `_im`, `monitor_phase`, `monitor_cfo`, `monitor_timing`, `monitor_locked`.
pub type Glimpse = [i64; 6];

/// What a beat of `m_axis` holds.
#[derive(Clone, Copy)]
pub enum Content {
    FrameByte,
    SoftBit,
}

pub struct Gatherer {
    pub content: Content,
    pub corrects: bool,
    scales: MetaScales,
    bytes: Vec<u8>,
    /// Samples given to the core so far, from which the 32-bit timestamp is unwrapped.
    samples: i64,
    inlet: Inlet,
}

impl Gatherer {
    pub fn new(core: &dyn Core) -> Self {
        Self {
            content: match core.product() {
                Product::SoftBits { .. } => Content::SoftBit,
                Product::Frames(_) | Product::Offsets(_) => Content::FrameByte,
            },
            corrects: core.further_ports().corrects,
            scales: core.meta_scales(),
            bytes: Vec::new(),
            samples: 0,
            inlet: core.inlet(),
        }
    }

    /// Counts samples that go into the core, and splits them into instants.
    pub fn admit<'a>(&mut self, samples: &'a [Sample]) -> ChunksExact<'a, Sample> {
        let instants = samples.chunks_exact(self.inlet.words());
        self.samples += instants.len() as i64;
        instants
    }

    pub fn track(&self, [re, im, phase, cfo, timing, locked]: Glimpse) -> Event {
        Event::Track(Track {
            point: Complex64::new(re as f64, im as f64),
            phase_turns: phase as f64 / 4096.0,
            cfo_hz: self.scales.cfo.apply(cfo),
            timing_bits: timing as f64 / 4096.0,
            locked: locked == 1,
        })
    }

    pub fn push(
        &mut self,
        [data, last, user, cfo, rssi, lqi, timestamp, channel, corrected]: Beat,
    ) -> Option<Event> {
        if let Content::SoftBit = self.content {
            return Some(Event::SoftBit(data as i8));
        }
        self.bytes.push(data as u8);
        (last == 1).then(|| {
            Event::Frame(Frame {
                bytes: std::mem::take(&mut self.bytes),
                ok: user == 0,
                sample: self.samples - i64::from((self.samples - timestamp) as u32),
                cfo_hz: self.scales.cfo.apply(cfo),
                rssi_dbfs: self.scales.rssi.apply(rssi),
                lqi: lqi as u8,
                corrected: self.corrects.then_some(corrected as u8),
                channel: channel as usize,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_unwrap_past_32_bits_and_before_reset() {
        for (samples, start) in [(1000, -3), ((3 << 32) + 500, (3 << 32) - 700), (9000, 100)] {
            let mut gatherer = Gatherer::new(&rxgen_oqpsk::Method::default());
            gatherer.samples = samples;
            let event = gatherer.push([0, 1, 0, 0, 0, 0, start & 0xffff_ffff, 0, 0]);
            assert!(matches!(event, Some(Event::Frame(frame)) if frame.sample == start));
        }
    }
}
