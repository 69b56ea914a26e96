use std::f64::consts::TAU;

use proptest::prelude::*;
use rxgen_dsp::{ConjugateMac, ConjugateProduct, DelayLine, Divider, MacShape, TangentSearch};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

#[test]
fn delay_line_taps_are_past_samples() {
    for (spacing, lanes, beats) in [(2, 6, 6), (2, 8, 4), (1, 32, 1), (1, 11, 3), (3, 1, 32)] {
        let mut line = Bench::new(DelayLine::new(signed(4), 32, spacing, lanes));
        let mut history = vec![Iq::default(); 100];
        let (mut expected, mut seen) = (Vec::new(), Vec::new());
        for_all(4, with_gaps(complex(signed(4)), 100, beats.max(3)), |samples| {
            for (sample, clocks) in samples.into_iter().chain([(Iq::new(1, 2), beats + 4)]) {
                let tap = |i: usize| (i / lanes, history[history.len() - (i + 1) * spacing]);
                expected.extend((0..lanes * beats).map(tap));
                history.push(sample);
                for clock in 0..clocks {
                    line.samples.offer((clock == 0).then_some(sample));
                    line.clock();
                    if clock + 1 == DelayLine::LATENCY {
                        assert!(line.valid.val() && line.beat.val() == 0);
                    }
                    let beat = line.beat.val() as usize;
                    seen.extend(
                        line.taps.iter().filter(|_| line.valid.val()).map(|tap| (beat, tap.val())),
                    );
                }
            }
            assert_eq!(seen, expected);
        });
        if lanes == 6 {
            line.assert_verilog_agrees();
        }
    }
}

#[test]
fn conjugate_mac_sums_neighbour_products_exactly() {
    for (bits, dropped_bits, operand_bits, lanes, beats) in
        [(6, 0, 5, 3, 6), (7, 1, 5, 2, 4), (5, 0, 4, 6, 6), (3, 1, 2, 1, 2), (4, 0, 3, 2, 1)]
    {
        let input = signed(bits);
        let mut mac = Bench::new(ConjugateMac::new(MacShape {
            input,
            dropped_bits,
            operand_bits,
            lanes,
            beats,
        }));
        let limit = signed(operand_bits).max();
        let operand =
            |z: Iq| z.map(|x| ((x + dropped_bits as i64) >> dropped_bits).clamp(-limit, limit));
        let list = prop_oneof![
            4 => prop::collection::vec(complex(input), lanes * beats),
            4 => prop::collection::vec(complex(signed(operand_bits)), lanes * beats),
            1 => complex(input).prop_map(|z| vec![z; lanes * beats]),
        ];
        for_all(10, with_gaps(list, 20, beats), |lists| {
            let (mut expected, mut seen, mut now) = (Vec::new(), Vec::new(), 0);
            for (list, clocks) in lists.into_iter().chain([(vec![J; lanes * beats], 12)]) {
                let products = list.windows(2).map(|pair| !operand(pair[1]) * operand(pair[0]));
                let sum = products.fold(Iq::default(), |sum, product| sum + product);
                expected.push((now + beats - 1 + ConjugateMac::LATENCY, sum));
                for beat in 0..clocks {
                    (mac.valid.next, mac.beat.next) = (beat < beats, beat as i64);
                    for lane in 0..lanes {
                        mac.values[lane].next = list[beat % beats * lanes + lane];
                    }
                    mac.clock();
                    now += 1;
                    seen.extend(mac.sums.peek().map(|sum| (now, sum)));
                }
            }
            assert_eq!(seen, expected);
        });
        if lanes == 3 {
            mac.assert_verilog_agrees();
        }
    }
}

#[test]
fn tangent_search_finds_the_angle_in_every_quadrant() {
    let mut search = Bench::new(TangentSearch::new(signed(13)));
    let long = complex(signed(13)).prop_filter("long", |z| z.re * z.re + z.im * z.im > 400 * 400);
    for_all(500, (long, complex(signed(13)), 0..33), |(vector, abandoned, wait)| {
        for clock in 0..wait {
            search.vectors.offer((clock == 0).then_some(abandoned));
            search.clock();
        }
        for clock in 0..TangentSearch::LATENCY {
            assert!(clock == 0 || search.angles.peek().is_none());
            search.vectors.offer((clock == 0).then_some(vector));
            search.clock();
        }
        let truth = (vector.im as f64).atan2(vector.re as f64) / TAU * 1024.0;
        let error = search.angles.peek().unwrap() as f64 + 0.5 - truth;
        assert!(((error + 512.0).rem_euclid(1024.0) - 512.0).abs() <= 1.5, "{error}");
    });
    search.assert_verilog_agrees();
}

#[test]
fn conjugate_product_is_exact_for_all_but_the_most_negative_value() {
    for bits in 2..=5 {
        let mut block = Bench::new(ConjugateProduct::new(bits));
        let operand = complex(signed(bits)).prop_map(|z| z.map(|x| x.max(-signed(bits).max())));
        let mut products = Vec::new();
        for_all(1000, (operand.clone(), operand), |(x, y)| {
            (block.x.next, block.y.next) = (x, y);
            block.clock();
            products.push(!x * y);
            if let Some(due) = products.len().checked_sub(ConjugateProduct::LATENCY) {
                assert_eq!(block.product.val(), products[due]);
            }
        });
        if bits == 5 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_divider_rounds_down_and_saturates() {
    for (operand_bits, quotient_bits) in [(1, 1), (4, 9), (34, 8), (29, 22)] {
        let mut divider = Bench::new(Divider::new(operand_bits, quotient_bits));
        let (operand, latency) = (integer(unsigned(operand_bits)), divider.latency());
        let all_ones = unsigned(quotient_bits).max();
        for_all(5, with_gaps((operand.clone(), operand), 30, latency), |fractions| {
            for ((numerator, denominator), clocks) in fractions {
                let exact = (numerator << quotient_bits).checked_div(denominator);
                let quotient = exact.map_or(all_ones, |exact| exact.min(all_ones));
                divider.denominator.next = denominator;
                for clock in 1..=clocks {
                    divider.numerators.offer((clock == 1).then_some(numerator));
                    divider.clock();
                    assert_eq!(divider.quotients.valid.val(), clock == latency);
                    assert!(clock < latency || divider.quotients.data.val() == quotient);
                }
            }
        });
        if operand_bits == 34 {
            divider.assert_verilog_agrees();
        }
    }
}
