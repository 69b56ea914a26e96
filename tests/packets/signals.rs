//! Signals that the test transmitter would not send, on the emitted Verilog.

mod with_tools {
    use num_complex::Complex64;
    use rxgen_receiver::tones::Tones;
    use rxgen_receiver::{Frame, Transmission};

    use crate::harness::frames;

    const BITRATE: f64 = 9600.0;
    const INDEX: f64 = 2.0;
    const AMPLITUDE: f64 = 0.1;
    const PREAMBLE: &str = "10101010101010101010101010101010";
    const WORD: &str = "0010110111010100";

    /// The frames in one transmission, each with the place of its sync word in bits.
    fn received(settings: &[&str], chips: &str) -> Vec<(String, bool, f64)> {
        let deviation = format!("deviation={}", INDEX * BITRATE / 2.0);
        let design = rxgen_cores::design("fsk", &[settings, &[&deviation]].concat()).unwrap();
        let rate = design.core().unwrap().sample_rate();
        let bits: Vec<bool> =
            chips.chars().filter(|&chip| chip != ' ').map(|chip| chip == '1').collect();
        let sent = Tones::new(BITRATE, INDEX, None, bits);
        let count = (sent.seconds() * rate).ceil() as usize;
        let samples: Vec<Complex64> =
            (0..count).map(|n| AMPLITUDE * sent.at(n as f64 / rate)).collect();
        let read = |frame: Frame| {
            (hex::encode(frame.bytes), frame.ok, (frame.sample as f64 / rate * BITRATE).round())
        };
        frames(&design, &samples).into_iter().map(read).collect()
    }

    #[test]
    fn idle_bits_do_not_move_the_timestamp_and_a_broken_packet_does_not_cost_the_next() {
        let broken = "0 01000000 0";
        let idling = "1111111111111 0 01000000 1 111 0 11100101 1 0 10100101";
        let settings = ["line_code=uart", "length_at=0", "length_plus=1", "check=xor8"];
        let chips = [PREAMBLE, WORD, broken, PREAMBLE, WORD, idling].concat();
        assert_eq!(
            received(&settings, &chips),
            [("02".to_owned(), false, 32.0), ("02a7a5".to_owned(), true, 90.0)]
        );
    }
}
