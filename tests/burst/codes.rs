//! Networks on different codes.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_burst::format::{CHECK, CONVOLUTION, Shape};
use rxgen_burst::method::Method;
use rxgen_burst::pilots::CODES;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::EngineKind;
use rxgen_lab::scene::Scene;
use rxgen_link::bits::byte;
use rxgen_link::viterbi;
use rxgen_receiver::{Design, Link};

use crate::burst::design;
use crate::harness::frames_from;

fn on_code(code: usize, payload: usize) -> (Design, Link) {
    let design = design(&[&format!("code={code}"), &format!("payload={payload}")]);
    let link = design.core().unwrap().link().unwrap();
    (design, link)
}

/// Appends a burst that comes as soon as the last one allows, and gives its payload.
fn send(link: &Link, [dbfs, cnr_db]: [f64; 2], samples: &mut Vec<Complex64>) -> Vec<u8> {
    let channel = Channel { level_dbfs: dbfs, ..Channel::new(link, 38_400.0, Some(cnr_db)) };
    let mut scene = Scene::new(link, channel, 9, samples.len() as u64);
    let bytes = scene.random_frame(link.frames.usual_octets);
    scene.send_after(link.air.gap_seconds, bytes, samples).bytes
}

#[test]
fn each_code_receives_its_own_weak_bursts_between_those_of_all_others_and_nothing_else() {
    for (payload, ratios_db) in [(13, &[5.0, 45.0][..]), (4, &[45.0])] {
        let all: Vec<(Design, Link)> =
            (0..CODES.len()).map(|code| on_code(code, payload)).collect();
        for (own, (design, link)) in all.iter().enumerate() {
            let (mut samples, mut sent) = (Vec::new(), Vec::new());
            for (_, (_, other)) in all.iter().enumerate().filter(|&(code, _)| code != own) {
                for &cnr_db in ratios_db {
                    send(other, [cnr_db - 60.0, cnr_db], &mut samples);
                }
                sent.push(send(link, [-54.0, 6.0], &mut samples));
            }
            let got = frames_from(EngineKind::Model, design, &samples);
            assert_eq!(
                got.into_iter().map(|frame| frame.bytes).collect::<Vec<_>>(),
                sent,
                "code {own}"
            );
        }
    }
}

fn pairs() -> impl Iterator<Item = [usize; 2]> {
    (0..CODES.len()).flat_map(|first| (0..first).map(move |second| [first, second]))
}

/// The code is linear, so what the two scramblings leave of the message of zeros stands for all.
#[test]
fn a_flawless_burst_of_another_code_fails_its_check_at_every_length() {
    for payload_bytes in 4..=64 {
        let zeros = CHECK.checksum(&vec![0; payload_bytes + 2]);
        for codes in pairs() {
            let [sent, heard] = codes.map(|code| Shape { payload_bytes, code, ..Shape::USUAL });
            let mut soft = vec![0.0; sent.coded_bits()];
            for ((place, first), (_, second)) in sent.sent_bits().zip(heard.sent_bits()) {
                soft[place] = first * second;
            }
            let (errors, wrong_bits) =
                viterbi::decode(CONVOLUTION, &soft[..sent.terminated_bits()]);
            let errors: Vec<u8> = errors.chunks(8).map(byte).collect();
            assert!(CHECK.checksum(&errors) != zeros, "{sent:?} into {heard:?}");
            assert!(wrong_bits > 0.08 * sent.terminated_bits() as f64, "{sent:?} into {heard:?}");
        }
    }
}

/// The best match of one's pilots with the other's, this many symbols later, at offsets of up to a
/// quarter of the symbol rate. 1 is perfect.
fn resemblance(one: Shape, other: Shape, shift: isize) -> f64 {
    let product = |(place, sign): (usize, f64)| {
        let there = place.checked_add_signed(shift).filter(|&there| there < other.symbols())?;
        Some((place as f64, sign * other.pilot_sign(there)?))
    };
    let products: Vec<(f64, f64)> = one.pilot_symbols().filter_map(product).collect();
    let steps = if 2 * products.len() > one.known_symbols() { one.symbols() } else { 0 };
    let at = |step: usize| {
        let radians = TAU / 4.0 * step as f64 / steps as f64;
        products
            .iter()
            .map(|(place, sign)| sign * Complex64::cis(radians * place))
            .sum::<Complex64>()
    };
    ((0..steps).map(|step| at(step).norm()).fold(0.0, f64::max) / one.known_symbols() as f64)
        .powi(2)
}

#[test]
fn no_pilots_resemble_those_of_another_code_enough_to_be_decoded_for_sure() {
    for (payload_bytes, pilots) in [(13, 5), (4, 6), (4, 7), (4, 9)] {
        for codes in pairs() {
            let [one, other] =
                codes.map(|code| Shape { payload_bytes, pilot_length: 4, pilots, code });
            let reach = one.symbols() as isize;
            let most =
                (-reach..reach).map(|shift| resemblance(one, other, shift)).fold(0.0, f64::max);
            let certainty = Method { shape: one, ..Method::USUAL }.certainty().unwrap();
            assert!(most < 0.5 && most < certainty - 0.25, "{most} for {one:?} and {other:?}");
        }
    }
}
