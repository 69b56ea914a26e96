//! Cores under the names that users know. A new preset is one more entry here, and a row in
//! `docs/presets.md`.

use anyhow::Result;
use rxgen_link::packet::Checksum;
use rxgen_receiver::{Design, Entry, Preset, Settings};

const OQPSK: &Entry = &rxgen_oqpsk::ENTRIES[0];
const GMSK: &Entry = &rxgen_gmsk::ENTRIES[0];
const FSK: &Entry = &rxgen_fsk::ENTRIES[0];

/// What a preset may say of its packets, and only `framing=sync` takes.
const PACKET_KEYS: [&str; 7] =
    ["sync", "invert", "whitening", "length", "length_at", "length_plus", "check"];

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
        name: "wmbus",
        help: "Wireless M-Bus meters, in modes T and C, on 868.95 MHz.",
        core: FSK,
        settings: "bitrate=100k deviation=50k framing=wmbus",
        adapt: keep_index_allowed,
    }),
    Entry::preset(Preset {
        name: "zwave",
        help: "Z-Wave at 100 kb/s, its rate R3.",
        core: FSK,
        settings: "bitrate=100k deviation=28k sync=55f0 invert=true length=170 length_at=7 check=crc-16/spi-fujitsu",
        adapt: fit_packet,
    }),
    Entry::preset(Preset {
        name: "cc1101",
        help: "TI's CC1101 and its kin: a length byte, whitening and a CRC. For a sync word that is sent twice, set sync=d391d391.",
        core: FSK,
        settings: "bitrate=38400 deviation=20k sync=d391 whitening=pn9 length_at=0 length_plus=3 check=crc-16/cms",
        adapt: count_the_check,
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

/// Withdraws what would have no effect with the user's framing, or without a length byte.
fn fit_packet(settings: &mut Settings, usual: &Settings) -> Result<()> {
    if settings.text(settings.setting("framing")?) != "sync" {
        PACKET_KEYS.iter().try_for_each(|key| settings.withdraw(key))?;
    } else if settings.optional(settings.setting("length_at")?).is_none() {
        settings.withdraw("length_plus")?;
    }
    keep_index_allowed(settings, usual)
}

/// The length byte counts only what lies between itself and the check, whichever check that is.
fn count_the_check(settings: &mut Settings, usual: &Settings) -> Result<()> {
    let check_bytes =
        Checksum::named(&settings.text(settings.setting("check")?)).map_or(0, Checksum::octets);
    if let Some(place) = settings.optional(settings.setting("length_at")?) {
        settings.preset(&format!("length_plus={}", place as usize + 1 + check_bytes))?;
    }
    fit_packet(settings, usual)
}
