//! Checks by name: sums, the CRC catalogue, and CRCs given by their parameters.

use anyhow::{Context, Result, bail, ensure};
use crc::{Algorithm, Crc, NoTable, Width};

use super::check::Checksum;

/// The widest CRC of whole bytes that fits a signal.
const WIDEST: u8 = 56;
/// How alike a wrong name must be, from 0 to 1, to earn a suggestion.
const LIKENESS: f64 = 0.6;

/// Each constant of the `crc` crate with its name, in which `CRC_16_CMS` stands for `crc-16/cms`.
macro_rules! catalogue {
    ($($name:ident)*) => {
        [$((stringify!($name), widened(crc::$name))),*].map(|(name, algorithm)| {
            let name = name.to_lowercase().replace('_', "-");
            let (width, rest) = name["crc-".len()..].split_once('-').expect("a width and a name");
            (format!("crc-{width}/{rest}"), algorithm)
        })
    };
}

/// Other names that the catalogue lists, and that data sheets use.
const ALIASES: [(&str, &str); 18] = [
    ("crc-8", "crc-8/smbus"),
    ("crc-8/itu", "crc-8/i-432-1"),
    ("crc-8/maxim", "crc-8/maxim-dow"),
    ("crc-16", "crc-16/arc"),
    ("crc-16/aug-ccitt", "crc-16/spi-fujitsu"),
    ("crc-16/autosar", "crc-16/ibm-3740"),
    ("crc-16/buypass", "crc-16/umts"),
    ("crc-16/ccitt", "crc-16/kermit"),
    ("crc-16/ccitt-false", "crc-16/ibm-3740"),
    ("crc-16/epc", "crc-16/genibus"),
    ("crc-16/iso-hdlc", "crc-16/ibm-sdlc"),
    ("crc-16/maxim", "crc-16/maxim-dow"),
    ("crc-16/x-25", "crc-16/ibm-sdlc"),
    ("crc-24", "crc-24/openpgp"),
    ("crc-32", "crc-32/iso-hdlc"),
    ("crc-32/castagnoli", "crc-32/iscsi"),
    ("crc-32/posix", "crc-32/cksum"),
    ("crc-32c", "crc-32/iscsi"),
];

impl Checksum {
    /// From `sum8`, `xor8`, a catalogue name, or `crc:WIDTH:POLY:INIT:XOROUT[:reflected]`, in lower case.
    pub fn named(name: &str) -> Result<Self> {
        let algorithm = match name.strip_prefix("crc:") {
            _ if name == "sum8" => return Ok(Self::Sum8),
            _ if name == "xor8" => return Ok(Self::Xor8),
            Some(parameters) => from_parameters(parameters)?,
            None => from_catalogue(name)?,
        };
        Ok(Self::Crc(lasting(algorithm)))
    }

    /// The catalogue's CRCs that can be a packet's check, by name.
    pub fn catalogue() -> Vec<(String, Algorithm<u64>)> {
        Vec::from(catalogue! {
            CRC_8_AUTOSAR CRC_8_BLUETOOTH CRC_8_CDMA2000 CRC_8_DARC CRC_8_DVB_S2 CRC_8_GSM_A
            CRC_8_GSM_B CRC_8_HITAG CRC_8_I_432_1 CRC_8_I_CODE CRC_8_LTE CRC_8_MAXIM_DOW
            CRC_8_MIFARE_MAD CRC_8_NRSC_5 CRC_8_OPENSAFETY CRC_8_ROHC CRC_8_SAE_J1850 CRC_8_SMBUS
            CRC_8_TECH_3250 CRC_8_WCDMA CRC_16_ARC CRC_16_CDMA2000 CRC_16_CMS CRC_16_DDS_110
            CRC_16_DECT_R CRC_16_DECT_X CRC_16_DNP CRC_16_EN_13757 CRC_16_GENIBUS CRC_16_GSM
            CRC_16_IBM_3740 CRC_16_IBM_SDLC CRC_16_ISO_IEC_14443_3_A CRC_16_KERMIT CRC_16_LJ1200
            CRC_16_M17 CRC_16_MAXIM_DOW CRC_16_MCRF4XX CRC_16_MODBUS CRC_16_NRSC_5
            CRC_16_OPENSAFETY_A CRC_16_OPENSAFETY_B CRC_16_PROFIBUS CRC_16_RIELLO CRC_16_SPI_FUJITSU
            CRC_16_T10_DIF CRC_16_TELEDISK CRC_16_TMS37157 CRC_16_UMTS CRC_16_USB CRC_16_XMODEM
            CRC_24_BLE CRC_24_FLEXRAY_A CRC_24_FLEXRAY_B CRC_24_INTERLAKEN CRC_24_LTE_A CRC_24_LTE_B
            CRC_24_OPENPGP CRC_24_OS_9 CRC_32_AIXM CRC_32_AUTOSAR CRC_32_BASE91_D CRC_32_BZIP2
            CRC_32_CD_ROM_EDC CRC_32_CKSUM CRC_32_ISCSI CRC_32_ISO_HDLC CRC_32_JAMCRC CRC_32_MEF
            CRC_32_MPEG_2 CRC_32_XFER CRC_40_GSM
        })
    }
}

/// The `crc` crate takes only algorithms that live for good. Each costs some 50 bytes.
fn lasting(algorithm: Algorithm<u64>) -> &'static Algorithm<u64> {
    Box::leak(Box::new(algorithm))
}

fn widened<W: Width + Copy + Into<u64>>(narrow: Algorithm<W>) -> Algorithm<u64> {
    let Algorithm { width, refin, refout, .. } = narrow;
    let [poly, init, xorout, check, residue] =
        [narrow.poly, narrow.init, narrow.xorout, narrow.check, narrow.residue].map(Into::into);
    Algorithm { width, poly, init, refin, refout, xorout, check, residue }
}

fn whole_bytes(width: u8) -> Result<u8> {
    ensure!(
        width.is_multiple_of(8) && (8..=WIDEST).contains(&width),
        "the CRC must fill 1 to {} whole bytes, and this one has {width} bits",
        WIDEST / 8
    );
    Ok(width)
}

fn from_catalogue(name: &str) -> Result<Algorithm<u64>> {
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    let (name, catalogue) = (alias.map_or(name, |(_, usual)| usual), Checksum::catalogue());
    if let Some((_, algorithm)) = catalogue.iter().find(|(each, _)| each == name) {
        return Ok(*algorithm);
    }
    let width = name.strip_prefix("crc-").and_then(|rest| rest.split('/').next()?.parse().ok());
    width.map(whole_bytes).transpose()?;
    let names = catalogue.iter().map(|(each, _)| each.as_str());
    let names = names.chain(ALIASES.map(|(alias, _)| alias)).chain(["none", "sum8", "xor8"]);
    // No name is longer, and the comparison is slow on long texts.
    let start: String = name.chars().take(32).collect();
    let likeness = |each: &str| strsim::normalized_damerau_levenshtein(each, &start);
    match names.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= LIKENESS => bail!("the nearest name is {nearest}"),
        _ => bail!("no check has that name"),
    }
}

/// `WIDTH:POLY:INIT:XOROUT[:reflected]`, each as the catalogue gives it.
fn from_parameters(text: &str) -> Result<Algorithm<u64>> {
    let (width, poly, init, xorout, reflected) = match text.split(':').collect::<Vec<&str>>()[..] {
        [width, poly, init, xorout] => (width, poly, init, xorout, false),
        [width, poly, init, xorout, "reflected"] => (width, poly, init, xorout, true),
        _ => bail!("four numbers must follow crc:, and then only the word reflected"),
    };
    let decimal = width.parse().ok().filter(|_| !width.starts_with('+'));
    let width = whole_bytes(decimal.context("WIDTH is the number of bits, in decimal")?)?;
    let hex = |what: &str, text: &str| {
        let digits = text.strip_prefix("0x").unwrap_or(text);
        let value = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
        let value = value.filter(|value| value >> width == 0);
        value.with_context(|| format!("{what} must be hex of up to {width} bits"))
    };
    let poly = hex("POLY, without its top term,", poly)?;
    ensure!(poly & 1 == 1, "POLY must be odd; give it unreflected, as in 1021 for 8408");
    let (init, xorout) = (hex("INIT", init)?, hex("XOROUT", xorout)?);
    let (refin, refout) = (reflected, reflected);
    let bare =
        lasting(Algorithm { width, poly, init, refin, refout, xorout, check: 0, residue: 0 });
    let crc = Crc::<u64, NoTable>::new(bare);
    // An empty message and its CRC leave the same residue as any other.
    let residue = crc.checksum(&Checksum::Crc(bare).of(&[])) ^ xorout;
    Ok(Algorithm { check: crc.checksum(b"123456789"), residue, ..*bare })
}
