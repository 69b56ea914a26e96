//! The settings of `ble`.

use anyhow::{Context, Result, ensure};
use rxgen_receiver::front::TUNE_HZ;
use rxgen_receiver::{Kind, Setting, Settings};
use strum::VariantNames;

use crate::standard::{CHANNEL_SPACING_HZ, CHANNELS, Code, Phy, index_beside, radio_channel};

/// By how much two channels in `tune_hz` may miss a whole number of channels between them.
const GRID_TOLERANCE_HZ: f64 = 200e3;

pub const CHANNEL: Setting = Setting {
    key: "channel",
    help: "The link layer's index, which seeds the whitening. With tune_hz: that of the channel nearest the ADC's centre.",
    kind: Kind::Whole { min: 0, max: CHANNELS - 1, default: 37 },
};

pub const ACCESS_ADDRESS: Setting = Setting {
    key: "access_address",
    help: "As Wireshark shows it. The default is that of advertisements.",
    kind: Kind::Text {
        forms: "8 hex digits",
        examples: &["8e89bed6", "71764129"],
        stored: access_address,
    },
};

pub const CRC_INIT: Setting = Setting {
    key: "crc_init",
    help: "The CRC's start value, as Wireshark shows it in a connection request.",
    kind: Kind::Text {
        forms: "6 hex digits",
        examples: &["555555", "0a1b2c"],
        stored: |text| hex_digits(text, 6),
    },
};

pub const WHITENING: Setting = Setting {
    key: "whitening",
    help: "Direct test mode has none.",
    kind: Kind::Flag { default: true },
};

pub const PHY: Setting = Setting {
    key: "phy",
    help: "1 or 2 Mb/s.",
    kind: Kind::Word { choices: Phy::VARIANTS, default: "1m" },
};

fn hex_digits(text: &str, count: usize) -> Result<String> {
    let digits = rxgen_receiver::hex_digits(text)?;
    ensure!(digits.len() == count, "it has {} digits", digits.len());
    Ok(digits)
}

/// The search times a packet by the changes of its address's pattern, so there must be some. The
/// standard's own rules leave at least 7 of each kind.
fn access_address(text: &str) -> Result<String> {
    let (digits, fewest) = (hex_digits(text, 8)?, 4);
    let address = u32::from_str_radix(&digits, 16)?;
    let changes = ((address ^ address >> 1) << 1).count_ones();
    ensure!(changes >= fewest, "its bits hardly change, so it cannot be told from a tone");
    ensure!(
        changes < u32::BITS - fewest,
        "its bits alternate, so it cannot be told from a preamble"
    );
    Ok(digits)
}

/// A receiver for one channel, or the plan for several.
#[derive(Clone, Debug)]
pub struct Ble {
    pub phy: Phy,
    /// That of the channel nearest the ADC's centre.
    pub centre: Code,
    /// For each place in `tune_hz`: how many channels it lies above that.
    pub steps: Vec<i64>,
}

impl Ble {
    /// For this place in `tune_hz`. Only a port can move it out of the band; it then has the centre's.
    pub fn code(&self, place: usize) -> Code {
        let index = index_beside(self.centre.index, self.steps[place]);
        Code { index: index.unwrap_or(self.centre.index), ..self.centre }
    }
}

impl From<&Settings> for Ble {
    fn from(settings: &Settings) -> Self {
        let word = |setting: Setting| {
            u32::from_str_radix(&settings.text(setting), 16).expect("it is stored in hex")
        };
        let tunes_hz = settings.numbers(TUNE_HZ);
        let centre_hz = centre_hz(&tunes_hz);
        let steps = |hz: &f64| ((hz - centre_hz) / CHANNEL_SPACING_HZ).round() as i64;
        Self {
            phy: settings.choice(PHY),
            centre: Code {
                index: settings.count(CHANNEL),
                access_address: word(ACCESS_ADDRESS),
                crc_init: word(CRC_INIT),
                is_whitened: settings.flag(WHITENING),
            },
            steps: tunes_hz.iter().map(steps).collect(),
        }
    }
}

impl Default for Ble {
    fn default() -> Self {
        Self::from(&Settings::defaults(&[]))
    }
}

/// Where `channel` lies: whole channels from the first tuning, and nearest to 0 Hz. Of two that are
/// equally near, it is the one on the side of the first tuning.
fn centre_hz(tunes_hz: &[f64]) -> f64 {
    let first = tunes_hz[0];
    first - first.signum() * CHANNEL_SPACING_HZ * (first.abs() / CHANNEL_SPACING_HZ - 0.5).ceil()
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    let (ble, tunes_hz) = (Ble::from(&*settings), settings.numbers(TUNE_HZ));
    let index = ble.centre.index;
    for (hz, &steps) in tunes_hz.iter().zip(&ble.steps) {
        let miss_hz = hz - centre_hz(&tunes_hz) - steps as f64 * CHANNEL_SPACING_HZ;
        ensure!(
            miss_hz.abs() <= GRID_TOLERANCE_HZ,
            "`tune_hz` has {} MHz and {} MHz, but channels are multiples of 2 MHz apart",
            tunes_hz[0] / 1e6,
            hz / 1e6
        );
        index_beside(index, steps).with_context(|| {
            format!(
                "`tune_hz` {} MHz lies outside the band of 2402 to 2480 MHz: `channel` names the \
                 channel at the ADC's centre, and {index} is at {} MHz",
                hz / 1e6,
                2402 + 2 * radio_channel(index)
            )
        })?;
    }
    Ok(())
}
