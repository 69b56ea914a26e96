//! AIS messages as `!AIVDM` sentences.

use crate::bits::top_bit_first;

/// Payload characters in a sentence, which keeps it within NMEA's 82.
const LONGEST_PAYLOAD: usize = 60;
const CHANNEL_B_HZ: f64 = 162.025e6;
const CHANNEL_WIDTH_HZ: f64 = 25e3;

/// The letter of the channel at this frequency. Any other than B, or an unknown one, counts as A.
pub fn channel(frequency_hz: Option<f64>) -> char {
    let is_b = frequency_hz.is_some_and(|hz| (hz - CHANNEL_B_HZ).abs() < CHANNEL_WIDTH_HZ / 2.0);
    if is_b { 'B' } else { 'A' }
}

/// `message` is without its FCS. A long one takes several sentences, a line each.
pub fn sentences(message: &[u8], channel: char) -> String {
    let bits: Vec<bool> = top_bit_first(message.iter().copied()).collect();
    let armour = |bits: &[bool]| {
        let value =
            bits.iter().fold(0, |value, &bit| value << 1 | u8::from(bit)) << (6 - bits.len());
        char::from(value + if value < 40 { 48 } else { 56 })
    };
    let count = bits.len().div_ceil(6 * LONGEST_PAYLOAD);
    // It ties the sentences of one message together, and should differ from the last message's.
    let sequence = message.iter().map(|&byte| usize::from(byte)).sum::<usize>() % 10;
    let sequence = if count > 1 { sequence.to_string() } else { String::new() };
    let sentence = |(index, bits): (usize, &[bool])| {
        let payload: String = bits.chunks(6).map(armour).collect();
        let fill = 6 * payload.len() - bits.len();
        let body = format!("AIVDM,{count},{},{sequence},{channel},{payload},{fill}", index + 1);
        format!("!{body}*{:02X}", body.bytes().fold(0, |sum, byte| sum ^ byte))
    };
    bits.chunks(6 * LONGEST_PAYLOAD).enumerate().map(sentence).collect::<Vec<String>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_bit_armour_fill_and_checksum() {
        // 000001 100111 101000 111111 111100: 1, 39, 40, 63, and 4 bits of 60.
        assert_eq!(sentences(&[0x06, 0x7a, 0x3f, 0xf0], 'B'), "!AIVDM,1,1,,B,1W`wt0,4*14");
    }

    #[test]
    fn a_long_message_is_split() {
        let text = sentences(&[0; 53], 'A');
        let lines: Vec<&str> = text.lines().collect();
        assert!(
            lines[0].starts_with(&format!("!AIVDM,2,1,0,A,{},0*", "0".repeat(60)))
                && lines[0].len() <= 80
        );
        assert!(lines[1].starts_with("!AIVDM,2,2,0,A,00000000000,2*") && lines.len() == 2);
    }
}
