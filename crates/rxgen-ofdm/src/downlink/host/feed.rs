//! A recording as the core takes it for one cell.

use num_complex::Complex64;
use rxgen_lte::Cell;
use rxgen_lte::downlink::SLOT_SAMPLES;
use rxgen_receiver::{Drive, Sample};

use crate::downlink::INLET;
use crate::downlink::inputs::{CellInput, coarse_offset};

/// The largest part of a sample, against full scale. It leaves room for the derotation.
const PEAK: f64 = 0.7;
/// A clear cell needs few frames, and each takes long to simulate. So a cell gets those whose
/// `presence` adds up to the second, but no fewer than the first.
const FEWEST_FRAMES: usize = 8;
const ENOUGH_PRESENCE: f64 = 320.0;

/// The inputs and the samples for one estimate.
pub struct CellFeed {
    pub drives: Vec<Drive>,
    /// Whole frames, each marked. Zeros stand for what lies outside the recording.
    pub words: Vec<Sample>,
}

impl CellFeed {
    /// One gain brings the samples' peak to 0.7 of full scale.
    pub fn new(samples: &[Complex64], cell: &Cell, coarse_hz: f64, lists_scores: bool) -> Self {
        let peak =
            samples.iter().map(|z| z.re.abs().max(z.im.abs())).fold(f64::MIN_POSITIVE, f64::max);
        // A frame is of use with two slots in the recording, between which the references turn.
        let start = |frame: usize| cell.timing.frame_start(frame).round() as i64;
        let (length, least) = (samples.len() as i64, 2 * SLOT_SAMPLES as i64);
        let mut frames: Vec<usize> = (0..cell.timing.frames(samples.len()).max(1)).collect();
        let held = |frame: usize| start(frame + 1).min(length) - start(frame).max(0);
        let most = frames.iter().map(|&frame| held(frame)).max().unwrap_or(0);
        frames.retain(|&frame| held(frame) >= least.min(most));
        frames.truncate(FEWEST_FRAMES.max((ENOUGH_PRESENCE / cell.presence).ceil() as usize));

        let mut words = Vec::new();
        for &frame in &frames {
            let at = |n: i64| {
                usize::try_from(n).ok().and_then(|n| samples.get(n)).map(|z| z / peak * PEAK)
            };
            let own: Vec<Complex64> =
                (start(frame)..start(frame + 1)).map(|n| at(n).unwrap_or_default()).collect();
            words.extend(INLET.instants(&own, |n| (n == 0).into()));
        }
        let drives = vec![
            CellInput::Id.drive(cell.id),
            CellInput::Ports.drive(cell.ports),
            CellInput::CoarseOffset.drive(coarse_offset(coarse_hz)),
            CellInput::SkippedSubframes.drive(cell.skipped_subframes.into()),
            CellInput::FrameCount.drive(frames.len()),
            CellInput::ListScores.drive(lists_scores.into()),
        ];
        Self { drives, words }
    }
}
