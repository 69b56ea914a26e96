//! KISS, the framing in which packet-radio software exchanges frames.

const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;
const ESCAPED_END: u8 = 0xdc;
const ESCAPED_ESCAPE: u8 = 0xdd;
/// The command byte of data on port 0.
const DATA: u8 = 0x00;

pub fn kiss_frame(bytes: &[u8]) -> Vec<u8> {
    let escaped = bytes.iter().flat_map(|&byte| match byte {
        END => vec![ESCAPE, ESCAPED_END],
        ESCAPE => vec![ESCAPE, ESCAPED_ESCAPE],
        _ => vec![byte],
    });
    [END, DATA].into_iter().chain(escaped).chain([END]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_two_special_bytes_are_escaped() {
        let framed = [0xc0, 0x00, 0x01, 0xdb, 0xdc, 0xdb, 0xdd, 0xdc, 0xdd, 0xc0];
        assert_eq!(kiss_frame(&[0x01, 0xc0, 0xdb, 0xdc, 0xdd]), framed);
    }
}
