use proptest::prelude::*;
use rxgen_burst::method::{Choice, Method, evidence};
use rxgen_burst::rtl::Slicer;
use rxgen_burst::rtl::formats::SOFT;
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::support::{SHAPES, USUAL, shaped};

fn checked(method: Method, cases: u32) -> Bench<Slicer> {
    let (shape, symbols) = (method.shape, method.shape.symbols());
    let mut slicer = Bench::new(Slicer::new(method));
    let any = complex(SOFT).prop_map(|z| z.map(|part| part.max(-SOFT.max())));
    let steady = |part: i64| with_gaps(Just(Iq::new(part, part)), symbols, 2);
    let bursts = prop_oneof![2 => with_gaps(any, symbols, 2), 1 => steady(15), 1 => steady(-15)];
    for_all(cases, bursts, |points| {
        slicer.start.next = true;
        slicer.clock();
        slicer.start.next = false;
        let (mut coded, mut sent, mut score) =
            (vec![None; shape.terminated_bits()], Vec::new(), 0.0);
        for (place, &(point, clocks)) in points.iter().enumerate() {
            let (is_pilot, is_last) = (shape.pilot_sign(place).is_some(), place == symbols - 1);
            (slicer.points.data.next, slicer.is_pilot.next, slicer.last.next) =
                (point, is_pilot, is_last);
            for clock in 1..=clocks {
                slicer.points.valid.next = clock == 1;
                slicer.clock();
                assert_eq!(slicer.done.val(), is_last && clock == Slicer::LATENCY);
                if let Some(soft) = slicer.soft_bits.peek() {
                    assert!(coded[slicer.place.val() as usize].replace(soft).is_none());
                }
            }
            let (re, im) = (point.re as f64, point.im as f64);
            let is_known = is_pilot && method.choice != Choice::Variance;
            score += (4.0 * if is_known { re + im } else { method.symbol_score(re, im) }).round();
            sent.extend([point.re, point.im].into_iter().filter(|_| !is_pilot));
        }
        for ((place, scrambling), soft) in shape.sent_bits().zip(&sent) {
            assert!(coded.get(place).is_none_or(|got| *got == Some(scrambling as i64 * soft)));
        }
        let eighths: f64 =
            sent.iter().map(|soft| (8.0 * evidence(soft.abs() as f64)).round()).sum();
        assert_eq!((slicer.score.val(), slicer.evidence.val()), (score as i64, eighths as i64));
    });
    slicer
}

#[test]
fn soft_bits_are_deinterleaved_and_their_rounded_scores_and_evidence_summed() {
    checked(Method { choice: Choice::Variance, ..USUAL }, 20);
    for shape in SHAPES {
        checked(Method { choice: Choice::Variance, ..shaped(shape) }, 4);
    }
    checked(USUAL, 8);
    checked(shaped(SHAPES[5]), 4).assert_verilog_agrees();
}
