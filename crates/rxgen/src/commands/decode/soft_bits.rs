//! Where soft bits go: a file, with a line for each stretch of lock.

use std::io::Write;

use anyhow::Result;
use rxgen_io::Output;
use rxgen_lab::decode::Survey;
use rxgen_receiver::{Event, Link, Track};
use serde_json::json;

use super::arguments::Arguments;
use super::hints::{duration, false_starts};
use super::lines::Lines;
use super::sink::{Outcome, Reading, Sink};
use crate::console::rounded;

/// A stretch of the stream during which the loops were locked.
struct Lock {
    first_bit: u64,
    bits: u64,
    cfo_sum_hz: f64,
}

pub struct SoftBitSink<'a> {
    link: &'a Link,
    file: Option<Output>,
    lines: Lines<'a>,
    /// Of this recording so far.
    bits: u64,
    lock: Option<Lock>,
}

impl<'a> SoftBitSink<'a> {
    pub fn create(arguments: &'a Arguments, link: &'a Link) -> Result<Self> {
        Ok(Self {
            link,
            file: Output::if_asked(&arguments.output)?,
            lines: Lines::new(arguments, None),
            bits: 0,
            lock: None,
        })
    }

    fn track(&mut self, track: &Track, reading: &Reading) -> Result<()> {
        self.bits += 1;
        if !track.locked {
            return self.end_lock(reading);
        }
        let lock =
            self.lock.get_or_insert(Lock { first_bit: self.bits - 1, bits: 0, cfo_sum_hz: 0.0 });
        (lock.bits, lock.cfo_sum_hz) = (lock.bits + 1, lock.cfo_sum_hz + track.cfo_hz);
        Ok(())
    }

    fn end_lock(&mut self, reading: &Reading) -> Result<()> {
        let Some(Lock { first_bit, bits, cfo_sum_hz }) = self.lock.take() else { return Ok(()) };
        let sample = (first_bit as f64 / self.link.air.bit_rate * reading.rate).round() as u64;
        let cfo_hz = rounded(cfo_sum_hz / bits as f64, 0);
        let mut fields = json!({"file": reading.file, "sample": sample, "bit": first_bit, "bits": bits, "cfo_hz": cfo_hz, "checked": false});
        if let Some(tunes_hz) = &reading.tunes_hz {
            fields["tune_hz"] = tunes_hz[0].into();
        }
        let text = format!(
            "sample {sample:<9} {cfo_hz:+7} Hz  locked for {bits} bits from bit {first_bit}"
        );
        self.lines.report(&reading.file, &fields, &text)
    }
}

impl Sink for SoftBitSink<'_> {
    fn take(&mut self, event: &Event, reading: &Reading) -> Result<()> {
        match (event, &mut self.file) {
            (Event::Track(track), _) => self.track(track, reading),
            (Event::SoftBit(bit), Some(file)) => Ok(file.write_all(&bit.to_le_bytes())?),
            _ => Ok(()),
        }
    }

    fn publish(&mut self) -> Result<()> {
        self.file.iter_mut().try_for_each(Output::publish)
    }

    fn end(&mut self, survey: &Survey, reading: &Reading) -> Result<Outcome> {
        self.end_lock(reading)?;
        self.bits = 0;
        let (bits, locked, length) =
            (survey.counts.soft_bits, survey.counts.locked_bits, duration(survey));
        let kept = if self.file.is_some() { "" } else { " (--output FILE keeps them)" };
        Ok(if reading.is_from_board {
            Outcome::Found(format!(
                "{bits} soft bits{kept} in {length}; a board does not report its lock"
            ))
        } else if locked > 0 {
            let locked = locked.min(bits);
            Outcome::Found(format!("{bits} soft bits{kept}, {locked} of them in lock, in {length}"))
        } else {
            Outcome::Missing {
                what: "no lock",
                seen: vec![false_starts(&self.link.frames, survey)],
            }
        })
    }

    fn finish(self) -> Result<Vec<Output>> {
        Ok(self.file.into_iter().collect())
    }
}
