//! Which packets come out, and how: damaged, cut, foreign and colliding ones.

use num_complex::Complex64;
use rxgen_ble::Ble;
use rxgen_ble::standard::{Code, Phy};
use rxgen_lab::engine::EngineKind;
use rxgen_receiver::tones::Tones;
use rxgen_receiver::{Design, Transmission};

use crate::harness::{Harness, frames_from};

fn design() -> Design {
    rxgen_cores::design("ble", &[]).unwrap()
}

fn code() -> Code {
    Ble::default().centre
}

fn pdu(payload_octets: usize) -> Vec<u8> {
    let mut bytes = Vec::from_iter((0..payload_octets + 5).map(|n| (37 * n) as u8));
    code().seal(&mut bytes);
    bytes
}

/// Between 100 us of silence.
fn signal(bits: Vec<bool>, amplitude: f64) -> Vec<Complex64> {
    let count = 4 * (bits.len() + 200);
    let tones = Tones::new(1e6, 0.47, Some(0.5), bits);
    let sample = |n: usize| {
        tones.at((n as f64 - 400.3) / 4e6) * Complex64::from_polar(amplitude, 0.1 * n as f64)
    };
    (0..count).map(sample).collect()
}

fn packet(bytes: &[u8]) -> Vec<Complex64> {
    signal(code().bits(Phy::OneMega, bytes), 0.1)
}

/// Each frame's bytes, if it is good. The model and the RTL must agree on them.
fn outcomes(samples: &[Complex64]) -> Vec<Option<Vec<u8>>> {
    let [model, rtl] = [EngineKind::Model, EngineKind::Rtl].map(|engine| {
        let frames = frames_from(engine, &design(), samples).into_iter();
        Vec::from_iter(frames.map(|frame| frame.ok.then_some(frame.bytes)))
    });
    assert_eq!(model, rtl);
    rtl
}

#[test]
fn the_shortest_and_the_longest_packets_come_whole_at_full_scale() {
    for bytes in [pdu(0), pdu(255)] {
        assert_eq!(outcomes(&signal(code().bits(Phy::OneMega, &bytes), 0.999)), [Some(bytes)]);
    }
}

#[test]
fn any_wrong_bit_fails_a_clean_packet() {
    let last = 8 * pdu(3).len() - 1;
    for place in [0, 20, last - 8, last - 1, last] {
        let mut bytes = pdu(3);
        bytes[place / 8] ^= 1 << (place % 8);
        assert_eq!(outcomes(&packet(&bytes)), [None], "{place}");
    }
}

#[test]
fn a_clean_packet_with_a_similar_address_is_never_good() {
    for pattern in [0b1_u32, 0b11, 0b101] {
        for place in 0..32 {
            let other = Code { access_address: code().access_address ^ pattern << place, ..code() };
            let samples = signal(other.bits(Phy::OneMega, &pdu(6)), 0.1);
            for engine in [EngineKind::Model, EngineKind::Rtl] {
                let frames = frames_from(engine, &design(), &samples);
                assert!(frames.iter().all(|frame| !frame.ok), "{pattern:b} at {place}");
            }
        }
    }
}

#[test]
fn a_packet_that_breaks_off_fails_and_frees_the_receiver() {
    let cut = signal(code().bits(Phy::OneMega, &pdu(255))[..200].to_vec(), 0.1);
    assert_eq!(outcomes(&cut[..400 + 800]), [None]);
    assert_eq!(outcomes(&[&cut[..], &packet(&pdu(9))[200..]].concat()), [None, Some(pdu(9))]);
}

#[test]
fn a_packet_within_a_payload_is_payload() {
    let (mut bytes, inner) = (pdu(40), code().bits(Phy::OneMega, &pdu(6)));
    let on_air = inner.chunks(8).map(|bits| rxgen_link::bits::byte(bits).reverse_bits());
    for ((byte, mask), wanted) in bytes.iter_mut().zip(code().masks()).skip(4).zip(on_air) {
        *byte = wanted ^ mask;
    }
    code().seal(&mut bytes);
    assert_eq!(outcomes(&packet(&bytes)), [Some(bytes)]);
}

#[test]
fn a_louder_packet_takes_over() {
    let (mut samples, louder) = (packet(&pdu(60)), packet(&pdu(9)));
    samples[601..].iter_mut().zip(louder).for_each(|(sample, other)| *sample += 5.0 * other);
    assert_eq!(outcomes(&samples), [None, Some(pdu(9))]);
}

#[test]
fn the_last_byte_leaves_as_soon_as_the_heading_says_at_any_pace() {
    let (design, mut samples) = (design(), packet(&pdu(4)));
    samples.truncate(samples.len() - 400 + 188);
    let samples = design.core().unwrap().inlet().instants(&samples, |_| 0);
    let mut harness = Harness::new(&design);
    harness.feed(&samples, |clock| 4 + clock % 7 % 3, |clock| clock % 3 == 0);
    assert!(matches!(&harness.packets[..], [(bytes, false, _)] if *bytes == pdu(4)));
    harness.core.assert_verilog_agrees();
}
