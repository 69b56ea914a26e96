use num_complex::Complex64;
use rxgen_fsk::rtl::Chord;
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, for_all, with_gaps};

use crate::rig::{at_index, float, latest, responses};

const AMPLITUDE: f64 = 38.4;

#[test]
fn the_chord_sums_the_changes_over_a_bit_with_their_angles_doubled() {
    for index in [0.5, 4.0] {
        let method = at_index(index);
        let mut block = Bench::new(Chord::new(method, AMPLITUDE));
        // Halves on a line through any point, in any direction.
        let line = (-15.0..15.0, -15.0..15.0, 0.0..3.2, with_gaps(-20.0..20.0_f64, 60, 2));
        for_all(12, line, |(re, im, angle, places)| {
            let half = |&(place, clocks): &(f64, usize)| {
                let z = Complex64::new(re, im) + Complex64::from_polar(place, angle);
                (Iq::new(z.re.round() as i64, z.im.round() as i64), clocks)
            };
            let halves: Vec<_> = places.iter().map(half).collect();
            let offer = |block: &mut Chord, half| block.halves.offer(half);
            let sums =
                responses(&mut block, &halves, Chord::LATENCY, offer, |block| block.sum.peek());
            let term = |four: &[(Iq, usize)]| {
                let change = float(four[3].0 + four[2].0 - four[1].0 - four[0].0)
                    / (2.0 * AMPLITUDE * method.half_chord());
                let term = -AMPLITUDE * change * change / change.norm().max(method.chord_knee());
                term * (60.0 / term.norm()).min(1.0)
            };
            let terms: Vec<Complex64> = halves.windows(4).map(term).collect();
            let exact: Complex64 = latest(&terms, terms.len() - 1, 32).iter().sum();
            let sum = float(sums[sums.len() - 1].unwrap());
            // With no noise to even it out, each change is rounded to a sixteenth of its range.
            assert!((sum - exact).norm() < 0.15 * exact.norm() + 32.0 * 3.0, "{sum} {exact}");
            assert!((sum * -Complex64::cis(-2.0 * angle)).arg().abs() < 0.35);
        });
        let steady = vec![(Iq::new(-38, 5), 2); 40];
        let offer = |block: &mut Chord, half| block.halves.offer(half);
        let sums = responses(&mut block, &steady, Chord::LATENCY, offer, |block| block.sum.peek());
        assert_eq!(sums[39], Some(ZERO));
        if index == 4.0 {
            block.assert_verilog_agrees();
        }
    }
}
