//! The settings that choose a framing, and the format of its packets.

use anyhow::{Result, ensure};
use rxgen_link::Framing;
use rxgen_link::ax100::Ax100Mode;
use rxgen_link::packet::{
    BitOrder, Check, Checksum, Length, LengthByte, LineCode, PacketFormat, Whitening,
};
use rxgen_link::sync::{Preamble, SyncWord};
use rxgen_link::wmbus::{self, WmbusFormat};
use rxgen_receiver::{Kind, Setting, Settings, telemetry};
use strum::{EnumString, VariantNames};

#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum FramingName {
    Sync,
    G3ruh,
    Wmbus,
    Ccsds,
    Ax100,
    #[strum(serialize = "ax100-rs")]
    Ax100Rs,
    Ais,
}

#[derive(EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum WhiteningName {
    None,
    Pn9,
    Pn9Ibm,
    Ccsds,
}

const LONGEST_PACKET: usize = 2047;
const USUAL_SYNC: &str = "2dd4";
/// At most one bit in so many of a sync word may be wrong.
const BITS_FOR_AN_ERROR: usize = 4;

pub const FRAMING: Setting = Setting {
    key: "framing",
    help: "sync: a packet after the word `sync`. g3ruh: scrambled NRZI and HDLC. wmbus: Wireless M-Bus, modes T and C. ccsds, ax100, ax100-rs: satellite telemetry. ais: ships.",
    kind: Kind::Word { choices: FramingName::VARIANTS, default: "sync" },
};

pub const PREAMBLE: Setting = Setting {
    key: "preamble",
    help: "What comes before the sync word. With any, the word may stand anywhere in a signal.",
    kind: Kind::Word { choices: Preamble::VARIANTS, default: "alternating" },
};

pub const SYNC: Setting = Setting {
    key: "sync",
    help: "The sync word as it is on the air, top bit first; 1 is the upper tone.",
    kind: Kind::Hex { default: USUAL_SYNC },
};

pub const SYNC_ERRORS: Setting = Setting {
    key: "sync_errors",
    help: "Wrong bits allowed in the sync word: up to a quarter of them.",
    kind: Kind::Whole { min: 0, max: 64 / BITS_FOR_AN_ERROR, default: 0 },
};

pub const INVERT: Setting = Setting {
    key: "invert",
    help: "true: 1 is the lower tone, in `sync` too.",
    kind: Kind::Flag { default: false },
};

pub const LINE_CODE: Setting = Setting {
    key: "line_code",
    help: "The code of the bytes after the sync word. `bitrate` counts its chips.",
    kind: Kind::Word { choices: LineCode::VARIANTS, default: "nrz" },
};

pub const BIT_ORDER: Setting = Setting {
    key: "bit_order",
    help: "The bit of each byte that comes first. For uart, lsb unless chosen.",
    kind: Kind::Word { choices: BitOrder::VARIANTS, default: "msb" },
};

pub const WHITENING: Setting = Setting {
    key: "whitening",
    help: "The mask on the bytes. pn9 starts ff e1 1d 9a (TI), pn9-ibm ff 87 b8 59 (Semtech), and ccsds ff 48 0e c0.",
    kind: Kind::Word { choices: WhiteningName::VARIANTS, default: "none" },
};

pub const WHITENING_SEED: Setting = Setting {
    key: "whitening_seed",
    help: "The whitening register at a packet's start, in hex: 9 bits, or 8 for ccsds. auto is all ones.",
    kind: Kind::Text {
        forms: "auto, or 1 to 1ff in hex",
        examples: &["auto", "80", "a5"],
        stored: |text| Ok(seed(text)?.map_or(text.to_owned(), |seed| format!("{seed:x}"))),
    },
};

pub const LENGTH: Setting = Setting {
    key: "length",
    help: "The most bytes in a packet, decoded and with its check. With `length_at` or wmbus, enough for any unless chosen. For ccsds, the data bytes: 223 for each word unless chosen.",
    kind: Kind::Whole { min: 1, max: LONGEST_PACKET, default: 16 },
};

pub const LENGTH_AT: Setting = Setting {
    key: "length_at",
    help: "The byte, counted from 0, that gives each packet's length.",
    kind: Kind::Integer { min: 0, max: 255, default: None },
};

pub const LENGTH_PLUS: Setting = Setting {
    key: "length_plus",
    help: "A packet has this many bytes more than that byte says, counting itself and the check.",
    kind: Kind::Integer { min: -255, max: 255, default: Some(0) },
};

pub const CHECK: Setting = Setting {
    key: "check",
    help: "The check in a packet's last bytes. A reflected CRC comes low byte first, any other high byte first.",
    kind: Kind::Text {
        forms: "none, sum8, xor8, a name such as crc-16/cms, or crc:WIDTH:POLY:INIT:XOROUT[:reflected]",
        examples: &["none", "sum8", "xor8", "crc-16/cms", "crc-32/iso-hdlc", "crc:8:31:00:00"],
        stored: |text| checksum(text).map(|_| text.to_owned()),
    },
};

pub const CHECK_FROM: Setting = Setting {
    key: "check_from",
    help: "The first byte that the check covers, counted from 0.",
    kind: Kind::Whole { min: 0, max: 255, default: 0 },
};

pub const TEST_MODE: Setting = Setting {
    key: "test_mode",
    help: "For `signal` and `sweep` with wmbus: mode T, or mode C with frame format A or B.",
    kind: Kind::Word { choices: wmbus::Mode::VARIANTS, default: "t" },
};

/// What only `framing=sync` leaves to be chosen.
const PACKET_FORMAT: [Setting; 8] =
    [LINE_CODE, BIT_ORDER, WHITENING, WHITENING_SEED, LENGTH_AT, LENGTH_PLUS, CHECK, CHECK_FROM];

fn seed(text: &str) -> Result<Option<u16>> {
    if text == "auto" {
        return Ok(None);
    }
    let seed = u16::from_str_radix(&rxgen_receiver::hex_digits(text)?, 16).ok();
    ensure!(seed != Some(0), "a register of zeros whitens nothing");
    ensure!(seed.is_some_and(|seed| seed <= Whitening::PN9.seed), "the register has 9 bits");
    Ok(seed)
}

fn checksum(text: &str) -> Result<Option<Checksum>> {
    (text != "none").then(|| Checksum::named(text)).transpose()
}

fn sync_word(settings: &Settings) -> SyncWord {
    let digits = settings.text(SYNC);
    SyncWord {
        word: u64::from_str_radix(&digits, 16).expect("the setting is hex"),
        bits: 4 * digits.len(),
        errors: settings.count(SYNC_ERRORS),
        preamble: settings.choice(PREAMBLE),
        inverted: settings.flag(INVERT),
    }
}

fn whitening(settings: &Settings) -> Option<Whitening> {
    let seed = seed(&settings.text(WHITENING_SEED)).expect("the setting is a seed");
    let (usual, seed) = match settings.choice(WHITENING) {
        WhiteningName::None => return None,
        WhiteningName::Pn9 => (Whitening::PN9, seed),
        WhiteningName::Pn9Ibm => (Whitening::PN9_IBM, seed),
        // Its seed is the first byte of its mask, and so has the first bit on top.
        WhiteningName::Ccsds => {
            (Whitening::CCSDS, seed.map(|seed| (seed as u8).reverse_bits().into()))
        }
    };
    Some(Whitening { seed: seed.unwrap_or(usual.seed), ..usual })
}

fn packet_format(settings: &Settings) -> PacketFormat {
    let plus = settings.number(LENGTH_PLUS) as i64;
    let byte = settings.optional(LENGTH_AT).map(|at| LengthByte { at: at as usize, plus });
    let sum = checksum(&settings.text(CHECK)).expect("the setting is a check");
    PacketFormat {
        sync: sync_word(settings),
        line_code: settings.choice(LINE_CODE),
        bit_order: settings.choice(BIT_ORDER),
        whitening: whitening(settings),
        length: Length { most: settings.count(LENGTH), byte },
        check: sum.map(|sum| Check { sum, from: settings.count(CHECK_FROM) }),
    }
}

pub fn framing(settings: &Settings) -> Framing {
    match settings.choice(FRAMING) {
        FramingName::Sync => Framing::Sync(packet_format(settings)),
        FramingName::G3ruh => Framing::G3ruh,
        FramingName::Ais => Framing::Ais,
        FramingName::Ccsds => Framing::Ccsds(telemetry::ccsds(settings, LENGTH)),
        FramingName::Ax100 => Framing::Ax100(Ax100Mode::Golay),
        FramingName::Ax100Rs => Framing::Ax100(Ax100Mode::Scrambled),
        FramingName::Wmbus => Framing::Wmbus(WmbusFormat {
            sync: SyncWord {
                word: wmbus::SYNC_WORD,
                bits: wmbus::SYNC_BITS,
                ..sync_word(settings)
            },
            length: settings.count(LENGTH),
            sent_mode: settings.choice(TEST_MODE),
        }),
    }
}

/// Fills in the defaults that follow from other settings, and refuses what cannot work together.
pub fn complete(settings: &mut Settings) -> Result<()> {
    let name: FramingName = settings.choice(FRAMING);
    let with_framing = format!("with framing={}", settings.text(FRAMING));
    if name != FramingName::Sync {
        refuse_any(settings, &PACKET_FORMAT, &with_framing)?;
    }
    if name != FramingName::Wmbus {
        refuse_any(settings, &[TEST_MODE], &with_framing)?;
    }
    telemetry::complete(settings, LENGTH, name == FramingName::Ccsds)?;
    if name != FramingName::Ccsds {
        refuse_any(settings, &[telemetry::DERANDOMISE], &with_framing)?;
    }
    match name {
        FramingName::Sync => complete_packet(settings)?,
        FramingName::Wmbus => complete_wmbus(settings)?,
        // The others read the same either way up, so `invert` may stay.
        _ => refuse_any(settings, &[PREAMBLE, SYNC_ERRORS], &with_framing)?,
    }
    framing(settings).sync_word().map_or(Ok(()), |sync| check_word(sync, &settings.text(SYNC)))
}

/// These settings mean nothing `when`, so each must have its default.
fn refuse_any(settings: &Settings, idle: &[Setting], when: &str) -> Result<()> {
    idle.iter().try_for_each(|&setting| {
        let value = settings.text(setting);
        ensure!(
            settings.is_default(setting),
            "`{}` is {value}, but has no effect {when}",
            setting.key
        );
        Ok(())
    })
}

fn check_word(sync: SyncWord, digits: &str) -> Result<()> {
    let (SyncWord { bits, errors, .. }, distance) = (sync, sync.early_distance());
    ensure!(
        distance > 0,
        "`sync` is {digits}, which the alternating preamble also matches; add the bits that follow it"
    );
    let most = bits / BITS_FOR_AN_ERROR;
    ensure!(
        errors < distance,
        "`sync_errors` can be at most {} with a `sync` of {digits}, not {errors}: the word would be found \
         too early, among an alternating preamble",
        most.min(distance - 1)
    );
    ensure!(
        errors <= most,
        "`sync_errors` can be at most {most} in a `sync` of {bits} bits, not {errors}: noise would pass for the word"
    );
    Ok(())
}

fn complete_wmbus(settings: &mut Settings) -> Result<()> {
    let (given, word) = (settings.text(SYNC), format!("{:x}", wmbus::SYNC_WORD));
    ensure!(
        given == word || given == USUAL_SYNC,
        "`sync` is {given}, but with framing=wmbus it is always {word}"
    );
    settings.imply(SYNC, word);
    settings.suggest(LENGTH, wmbus::LONGEST);
    let length = settings.count(LENGTH);
    ensure!(
        length >= wmbus::SHORTEST,
        "`length` is {length}, and the shortest Wireless M-Bus telegram has {} bytes",
        wmbus::SHORTEST
    );
    Ok(())
}

fn complete_packet(settings: &mut Settings) -> Result<()> {
    let PacketFormat { line_code, whitening, length, check, .. } = packet_format(settings);
    if line_code == LineCode::Uart {
        settings.suggest(BIT_ORDER, "lsb");
    }
    match whitening {
        None => refuse_any(settings, &[WHITENING_SEED], "without `whitening`")?,
        Some(Whitening { bits, .. }) => ensure!(
            seed(&settings.text(WHITENING_SEED))?.is_none_or(|seed| seed >> bits == 0),
            "`whitening_seed` is {}, and the register of {} has {bits} bits",
            settings.text(WHITENING_SEED),
            settings.text(WHITENING)
        ),
    }
    if check.is_none() {
        refuse_any(settings, &[CHECK_FROM], "without `check`")?;
    }
    match length.byte {
        None => refuse_any(settings, &[LENGTH_PLUS], "without `length_at`")?,
        Some(byte) => settings.suggest(LENGTH, byte.octets_for(u8::MAX).max(1)),
    }
    check_lengths(packet_format(settings))
}

fn check_lengths(format: PacketFormat) -> Result<()> {
    let Length { most, byte } = format.length;
    let needs = match (byte, format.check) {
        (Some(_), Some(_)) => "`length_at`, `check` and `check_from` need",
        (Some(_), None) => "`length_at` needs",
        (None, _) => "`check` and `check_from` need",
    };
    let shortest = format.shortest();
    if let Some(byte) = byte {
        let (plus, told) = (byte.plus, byte.octets_for(u8::MAX));
        ensure!(
            told >= shortest,
            "with a `length_plus` of {plus} a packet has at most {told} bytes, and {needs} {shortest}"
        );
        ensure!(
            byte.octets_for(0) <= most,
            "with a `length_plus` of {plus} every packet is over the `length` of {most}"
        );
    }
    ensure!(most >= shortest, "`length` is {most}, and {needs} at least {shortest} bytes");
    Ok(())
}
