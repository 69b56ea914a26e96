//! The transmitter.

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::{Shape, pulse};
use rxgen_burst::rtl::BurstTransmitter;
use rxgen_lab::transmit::samples;
use rxgen_testkit::{Bench, for_all};

fn alone(bytes: &[u8]) -> Vec<[i16; 2]> {
    samples(rxgen_cores::design("burst-tx", &[]).unwrap().transmitter().unwrap(), bytes)
}

#[test]
fn the_error_vector_is_under_half_a_percent() {
    for_all(10, any::<[u8; 13]>(), |payload| {
        let sent = alone(&payload);
        let filtered = |place: usize| -> Complex64 {
            let term = |(n, &[re, im]): (usize, &[i16; 2])| {
                Complex64::new(re.into(), im.into()) * pulse((n as f64 - 18.0) / 4.0 - place as f64)
            };
            sent.iter().enumerate().map(term).sum::<Complex64>() / 4.0 / 23170.5
        };
        let errors = Shape::USUAL
            .burst(&payload)
            .into_iter()
            .enumerate()
            .map(|(n, want)| (filtered(n) - want).norm_sqr());
        let evm = (errors.sum::<f64>() / 148.0).sqrt();
        assert!(sent.len() == 624 && evm < 0.005, "{evm}");
    });
}

mod with_tools {
    use super::*;

    #[test]
    fn bursts_follow_each_other_whatever_the_two_sides_do() {
        // A short frame, then two without tlast.
        let bytes: Vec<u8> = (1..=31).collect();
        let (mut core, mut rest, mut got) =
            (Bench::new(BurstTransmitter::new(Shape::USUAL)), &bytes[..], Vec::new());
        for clock in 0..40_000 {
            let (offer, ready) = (!rest.is_empty() && clock % 23 > 2, clock % 97 < 70);
            core.s_axis_tdata.next = rest.first().copied().unwrap_or(0).into();
            (core.s_axis_tvalid.next, core.s_axis_tlast.next, core.m_axis_tready.next) =
                (offer, rest.len() == 27, ready);
            rest = &rest[usize::from(offer && core.s_axis_tready.val())..];
            if ready && core.m_axis_tvalid.val() {
                got.push([0, 16].map(|shift| (core.m_axis_tdata.val() >> shift) as i16));
                assert_eq!(core.m_axis_tlast.val(), got.len() % 624 == 0);
            }
            core.clock();
        }
        let padded = [&bytes[..5], &[0; 8]].concat();
        assert!(got == [alone(&padded), alone(&bytes[5..18]), alone(&bytes[18..])].concat());
        core.replay_in_icarus(&core.verilog()).unwrap();
    }
}
