//! Cores under the names that users know. A new preset is one more entry here, and a row in
//! `docs/presets.md`.

use anyhow::Result;
use rxgen_receiver::{Design, Entry, Preset, Settings};

const OQPSK: &Entry = &rxgen_oqpsk::ENTRIES[0];
const GMSK: &Entry = &rxgen_gmsk::ENTRIES[0];
const FSK: &Entry = &rxgen_fsk::ENTRIES[0];

pub const PRESETS: &[Entry] = &[
    Entry::preset(Preset {
        name: "zigbee",
        help: "Zigbee, Thread and other IEEE 802.15.4 frames at 2.4 GHz.",
        core: OQPSK,
        settings: "",
        adapt: |_, _| Ok(()),
    }),
    Entry::preset(Preset {
        name: "ais",
        help: "Ships' AIS messages, on 161.975 or 162.025 MHz.",
        core: GMSK,
        settings: "bitrate=9600 framing=ais demodulator=sequence",
        adapt: keep_demodulator_allowed,
    }),
    Entry::preset(Preset {
        name: "ax25",
        help: "AX.25 frames from G3RUH modems: packet radio and cubesats.",
        core: FSK,
        settings: "bitrate=9600 deviation=3000 framing=g3ruh",
        adapt: keep_index_allowed,
    }),
    Entry::preset(Preset {
        name: "ccsds",
        help: "CCSDS telemetry in precoded GMSK, with the convolutional and the Reed-Solomon code.",
        core: GMSK,
        settings: "bitrate=9600 framing=ccsds convolutional=ccsds reed_solomon=dual derandomise=true",
        adapt: |_, _| Ok(()),
    }),
    Entry::preset(Preset {
        name: "ax100",
        help: "Cubesats with GomSpace's AX100 radio, in its mode with a Golay header.",
        core: FSK,
        settings: "bitrate=9600 deviation=2400 framing=ax100",
        adapt: keep_index,
    }),
];

/// The sequence demodulator reads only AIS. Another framing gets the core's usual one.
fn keep_demodulator_allowed(settings: &mut Settings, usual: &Settings) -> Result<()> {
    let framing = settings.setting("framing")?;
    if settings.text(framing) != usual.text(framing) {
        settings.withdraw("demodulator")?;
    }
    Ok(())
}

/// Where the preset's deviation would be refused at the user's bit rate, the deviation scales with it.
fn keep_index_allowed(settings: &mut Settings, usual: &Settings) -> Result<()> {
    let [bitrate, deviation] = [settings.setting("bitrate")?, settings.setting("deviation")?];
    let pair = [bitrate, deviation].map(|each| format!("{}={}", each.key, settings.text(each)));
    if Design::assigned(FSK, &[&pair[0], &pair[1]]).is_ok() {
        return Ok(());
    }
    keep_index(settings, usual)
}

/// The deviation scales with the user's bit rate.
fn keep_index(settings: &mut Settings, usual: &Settings) -> Result<()> {
    let [bitrate, deviation] = [settings.setting("bitrate")?, settings.setting("deviation")?];
    let ratio = settings.number(bitrate) / usual.number(bitrate);
    settings.preset(&format!("deviation={}", ratio * usual.number(deviation)))
}
