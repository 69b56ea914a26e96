//! What data sheets and other tools call the settings.

use crate::words::{Meanings, meaning, nearest, quoted};

const SETTINGS: &Meanings = &[
    (
        "baud baudrate bd bps br bitrate datarate drate symbolrate symrate chiprate speed",
        "bitrate phy",
    ),
    ("rate", "bitrate"),
    ("dev fdev fd freqdev frequencydeviation shift deviation", "deviation"),
    ("h index modindex modulationindex", "deviation"),
    ("sync syncword syncbytes syncpattern sfd asm marker accesscode", "sync access_address"),
    ("aa address accessaddr", "access_address"),
    ("crc checksum fcs poly polynomial crcpoly", "check crc_init"),
    ("len size bytes octets packetlength pktlen payloadlength framelength framesize", "length"),
    ("manchester encoding coding nrz", "line_code"),
    ("whiten dewhiten pn9 scrambler scramble descramble", "whitening derandomise"),
    ("randomizer randomiser derandomize", "derandomise whitening"),
    ("polarity inverted inverse flip", "invert"),
    ("endian endianness lsb msb lsbfirst msbfirst", "bit_order"),
    ("gaussian gauss shaping", "bt"),
    ("protocol mode packetformat", "framing profile phy"),
    ("fec viterbi conv", "convolutional"),
    ("rs", "reed_solomon"),
    ("interleave interleaving interleaver", "depth"),
    ("sps oversampling samplespersymbol", "samples_per_bit"),
    ("antennas antenna diversity", "branches"),
    ("ch chan channel", "channel tune_hz"),
    ("pci cell", "cell_id"),
    ("cp cyclicprefix", "prefix"),
    ("constellation qam", "modulation"),
    ("squelch cca", "cca_threshold_dbfs"),
    ("adcbits resolution", "input_bits"),
    ("samplerate samprate samplingrate fs sr adcrate", "input_rate"),
    ("offset freqoffset if tune", "tune_hz"),
    ("freq frequency centerfrequency centrefrequency centerfreq fc gain ppm format swapiq", ""),
];

/// Words that are no setting, but an option of some commands.
const OPTIONS: &Meanings = &[
    (
        "rate samplerate samprate samplingrate fs sr",
        "a recording's sample rate is the option --rate",
    ),
    ("offset freqoffset if tune", "the channel's place in a recording is the option --offset"),
    (
        "freq frequency centerfrequency centrefrequency centerfreq fc",
        "the radio's frequency is the option --frequency, and the channel's distance from it --offset",
    ),
    ("gain", "it is the option --gain"),
    ("ppm", "a test signal's crystal error is the option --ppm"),
    ("format", "it is the option --format"),
    ("swapiq", "it is the option --swap-iq"),
    ("ebn0 snr cnr", "a test signal's noise is the option --ebn0"),
    ("engine", "it is the option --engine"),
];

/// The message for a key that is none of `known`.
pub(crate) fn unknown_setting<'a>(
    key: &str,
    known: impl ExactSizeIterator<Item = &'a str>,
) -> String {
    let advice = match (known.len(), meaning(key, OPTIONS), nearest(key, known, SETTINGS)) {
        (_, Some(option), Some(nearest)) => format!("{option}, and the nearest is `{nearest}`"),
        (_, Some(option), None) => option.to_owned(),
        (_, None, Some(nearest)) => format!("the nearest is `{nearest}`"),
        (0, None, None) => "there are none to choose".to_owned(),
        (_, None, None) => "`rxgen list NAME` shows the settings that NAME has".to_owned(),
    };
    format!("unknown setting {}; {advice}", quoted(key))
}
