//! What `scan` prints.

use anyhow::Result;
use rxgen_io::{Recording, hertz};
use rxgen_scan::{Fsk, Modulation, Signal};
use serde_json::json;

use super::Arguments;
use super::decode_command::{Commands, DIGITS, commands, offset_hz, significant};
use crate::console::{rounded, table};

const BANDWIDTH_DIGITS: usize = 3;
/// Bits after the sync word on the line that shows them.
const SHOWN_AFTER: usize = 40;

pub struct Listing<'a> {
    arguments: &'a Arguments,
    recording: &'a Recording,
    signals: &'a [Signal],
}

impl<'a> Listing<'a> {
    pub fn new(arguments: &'a Arguments, recording: &'a Recording, signals: &'a [Signal]) -> Self {
        Self { arguments, recording, signals }
    }

    pub fn json(&self) -> Vec<String> {
        self.signals.iter().map(|signal| self.object(signal)).collect()
    }

    /// A table, and then a paragraph for each FSK signal.
    pub fn text(&self) -> Vec<String> {
        if self.signals.is_empty() {
            return Vec::new();
        }
        let heading = ["#", "Offset", "Bandwidth", "SNR", "Bursts", "First at", "Signal"]
            .map(str::to_owned)
            .to_vec();
        let numbered = || (1..).zip(self.signals);
        let rows = numbered().map(|(number, signal)| self.row(number, signal));
        let paragraphs = numbered().filter_map(|(number, signal)| match &signal.modulation {
            Modulation::Fsk(fsk) => Some(self.paragraph(number, signal, fsk)),
            _ => None,
        });
        [table(&[heading].into_iter().chain(rows).collect::<Vec<_>>())]
            .into_iter()
            .chain(paragraphs)
            .collect()
    }

    fn first_sample(&self, signal: &Signal) -> u64 {
        self.arguments.first_sample(self.recording.rate) + signal.bursts[0].start
    }

    fn commands(&self, signal: &Signal, fsk: &Fsk) -> Result<Commands> {
        commands(self.arguments, self.recording.rate, signal, fsk)
    }

    fn object(&self, signal: &Signal) -> String {
        let mut object = json!({
            "offset_hz": offset_hz(signal),
            "bandwidth_hz": significant(signal.bandwidth_hz, BANDWIDTH_DIGITS),
            "snr_db": rounded(signal.snr_db, 1),
            "modulation": name(&signal.modulation).to_lowercase(),
            "bursts": signal.bursts.len(),
            "sample": self.first_sample(signal),
        });
        if let Some(centre_hz) = self.recording.centre_hz {
            object["frequency_hz"] = (centre_hz + offset_hz(signal)).into();
        }
        if let Modulation::Fsk(fsk) = &signal.modulation {
            object["bitrate"] = significant(fsk.bitrate, DIGITS).into();
            object["deviation"] = significant(fsk.deviation, DIGITS).into();
            object["bits"] = digits(&fsk.sync.first_bits).into();
            object["preamble"] = if fsk.sync.has_preamble { "alternating" } else { "any" }.into();
            object["sync"] = fsk.sync.word.as_str().into();
            object["length"] = fsk.sync.length.into();
            match self.commands(signal, fsk) {
                Ok(Commands { first, checked }) => {
                    object["command"] = first.into();
                    checked
                        .into_iter()
                        .for_each(|command| object["checked_command"] = command.into());
                }
                Err(refusal) => object["refusal"] = format!("{refusal:#}").into(),
            }
        }
        object.to_string()
    }

    fn row(&self, number: usize, signal: &Signal) -> Vec<String> {
        let mut kind = name(&signal.modulation).to_owned();
        if let Modulation::Fsk(fsk) = &signal.modulation {
            let [bitrate, deviation] =
                [fsk.bitrate, fsk.deviation].map(|value| significant(value, DIGITS));
            kind += &format!(
                ", {}, deviation {}",
                with_unit(bitrate, "b/s"),
                with_unit(deviation, "Hz")
            );
        }
        vec![
            number.to_string(),
            with_unit(offset_hz(signal), "Hz"),
            with_unit(significant(signal.bandwidth_hz, BANDWIDTH_DIGITS), "Hz"),
            format!("{:.1} dB", rounded(signal.snr_db, 1)),
            signal.bursts.len().to_string(),
            format!("{:.4} s", self.first_sample(signal) as f64 / self.recording.rate),
            kind,
        ]
    }

    fn paragraph(&self, number: usize, signal: &Signal, fsk: &Fsk) -> String {
        let (sync, index) = (&fsk.sync, 2.0 * fsk.deviation / fsk.bitrate);
        let (bits, place) = (&sync.first_bits, &sync.place);
        let shown = &bits[..bits.len().min(place.end + SHOWN_AFTER)];
        let [before, word, after] =
            [&shown[..place.start], &shown[place.clone()], &shown[place.end..]].map(digits);
        let preamble = if sync.has_preamble { "after an" } else { "with no" };
        let commands = match self.commands(signal, fsk) {
            Ok(Commands { first, checked: None }) => first,
            Ok(Commands { first, checked: Some(checked) }) => {
                format!("{first}\n  or, for checked packets:\n  {checked}")
            }
            Err(refusal) => format!("`decode` cannot take it: {refusal:#}"),
        };
        format!(
            "\nSignal {number}, index {}\n  bits  {before} [{word}] {after}\n  \
             sync  {}, {preamble} alternating preamble; then up to {} bytes\n  {commands}",
            significant(index, 2),
            sync.word,
            sync.length
        )
    }
}

fn name(modulation: &Modulation) -> &'static str {
    match modulation {
        Modulation::Fsk(_) => "FSK",
        Modulation::Carrier => "carrier",
        Modulation::Other => "other",
    }
}

fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// As in `38.4 kb/s`.
pub fn with_unit(value: f64, unit: &str) -> String {
    let text = hertz(value);
    let (number, prefix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    format!("{number} {prefix}{unit}")
}
