use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::{Acquisition, ChannelFilter, Equalisers, LEVELLED, LineBank, POINT, Tilt};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_receiver::Transmission;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::{float, method, rounded};

#[test]
fn the_channel_filter_weighs_the_last_half_bits() {
    for (samples_per_bit, framing) in [(2, None), (4, Some(Framing::Ais)), (8, None)] {
        let (method, half) = (Method { samples_per_bit, framing, ..method() }, samples_per_bit / 2);
        let mut filter = Bench::new(ChannelFilter::new(method));
        let mut history = vec![ZERO; 3 * half];
        let sample = prop_oneof![5 => complex(signed(6)), 1 => complex(LEVELLED)];
        for_all(5, with_gaps(sample, 80, ChannelFilter::LATENCY), |samples| {
            for (sample, clocks) in samples {
                history.push(sample);
                let weighted =
                    |(n, &z): (usize, &Iq)| float(z) * method.channel_weights()[n / half];
                let exact = history
                    .iter()
                    .rev()
                    .take(3 * half)
                    .enumerate()
                    .map(weighted)
                    .sum::<Complex64>()
                    / samples_per_bit as f64;
                let expected =
                    Iq::new((exact.re + 0.5).floor() as i64, (exact.im + 0.5).floor() as i64)
                        .map(|x| x.clamp(-15, 15));
                for clock in 1..=clocks {
                    filter.samples.offer((clock == 1).then_some(sample));
                    filter.clock();
                    let is_due =
                        clock == ChannelFilter::LATENCY && history.len().is_multiple_of(half);
                    assert_eq!(filter.filtered.peek(), is_due.then_some(expected));
                }
            }
        });
        if samples_per_bit == 8 {
            filter.assert_verilog_agrees();
        }
    }
}

/// One window from reset, of a signal given at each time in bits. Returns the offset and the timing.
fn search(
    block: &mut Bench<Acquisition>,
    method: Method,
    signal: impl Fn(f64) -> Complex64,
) -> Option<(f64, f64)> {
    block.reset();
    let (samples, spacing) =
        (2 * method.window(), Acquisition::WINDOW_CLOCKS / (2 * method.window()));
    for clock in 0..(samples - 1) * spacing + Acquisition::LATENCY {
        assert!(!block.found.val(), "{}", clock - (samples - 1) * spacing);
        let time = (clock / spacing) as f64 / 2.0 + method.first_filtered_time();
        block.samples.offer(
            (clock % spacing == 0 && clock < samples * spacing).then(|| rounded(signal(time))),
        );
        block.clock();
    }
    let turns = |port: &OutputReg| port.val() as f64 / f64::from(1 << 24);
    block.found.val().then(|| (4.0 * turns(&block.rate), turns(&block.timing) - 1.5 / 4.0))
}

#[test]
fn the_search_finds_the_offset_and_the_timing_and_ignores_a_tone() {
    for (framing, range) in [(None, 0.06), (Some(Framing::Ais), 0.12)] {
        let method = Method { framing, ..method() };
        let mut block = Bench::new(Acquisition::new(method));
        let bits = prop::collection::vec(any::<bool>(), 270);
        for_all(
            4,
            (bits, -range..range, 0.0..1.0, 3.0..15.0),
            |(bits, offset, delay, size): (_, f64, f64, f64)| {
                let sent = method.modulated(bits);
                let signal = |time: f64| {
                    sent.at(time + 3.0 - delay) * Complex64::from_polar(size, TAU * offset * time)
                };
                let (frequency, timing) = search(&mut block, method, signal).unwrap();
                assert!((frequency - offset).abs() < 0.8 / (4 * method.window()) as f64);
                assert!(((timing - delay + 0.5).rem_euclid(1.0) - 0.5).abs() < 0.06);
            },
        );
        if framing.is_none() {
            assert_eq!(
                search(&mut block, method, |time| Complex64::from_polar(8.0, TAU * 0.26 * time)),
                None
            );
            assert_eq!(search(&mut block, method, |_| Complex64::new(-16.0, -16.0)), None);
        }
    }
}

#[test]
fn the_search_reports_a_burst_once_in_every_tool() {
    let method = Method { framing: Some(Framing::Ais), ..method() };
    let (mut block, sent) =
        (Bench::new(Acquisition::new(method)), method.modulated((0..140).map(|n| n * n % 7 < 2)));
    let (frequency, _) = search(&mut block, method, |time| 15.0 * sent.at(time + 3.0)).unwrap();
    block.clock();
    assert!(frequency == 0.0 && !block.found.val());
    block.assert_verilog_agrees();
}

/// `z` turned back by this many quarter turns.
fn turned_back(z: Iq, quarters: i64) -> Iq {
    (0..quarters).fold(z, |z, _| z * -J)
}

#[test]
fn a_line_bank_sums_each_candidates_turned_inputs() {
    const CANDIDATES: usize = 128;
    let (mut bank, mut sums, mut count) = (Bench::new(LineBank::default()), [ZERO; CANDIDATES], 0);
    // The squarer gives no -8.
    let square = complex(signed(4)).prop_map(|z| z.map(|part| part.max(-7)));
    let turns = prop::collection::vec(0..4_i64, CANDIDATES);
    for_all(24, (with_gaps((square, 0..4_i64), 4, 1), turns), |(squares, turns)| {
        let mut input = ZERO;
        for (n, ((square, quarters), clocks)) in squares.into_iter().enumerate() {
            input = input + turned_back(square, quarters);
            (bank.line_turns.next, bank.opening.next) = (quarters, n == 0);
            for clock in 0..clocks {
                bank.squares.offer((clock == 0).then_some(square));
                bank.clock();
            }
        }
        bank.squares.offer(None);
        bank.taking.next = true;
        bank.clock();
        (bank.taking.next, bank.first.next) = (false, count % 16 == 0);
        if count % 16 == 0 {
            sums.fill(ZERO);
        }
        count += 1;
        for clock in 0..CANDIDATES + LineBank::LATENCY - 1 {
            bank.stepping.next = clock < CANDIDATES;
            bank.candidate.next = (clock % CANDIDATES) as i64;
            bank.candidate_turns.next = turns[clock % CANDIDATES];
            bank.clock();
            if let Some(candidate) = (clock + 1).checked_sub(LineBank::LATENCY) {
                sums[candidate] = sums[candidate] + turned_back(input, turns[candidate]);
                assert_eq!(bank.line.val(), sums[candidate] >> 3);
                let size = float(sums[candidate]).norm() / 8.0;
                assert!((size - 2.0..=1.12 * size).contains(&(bank.size.val() as f64)));
            }
        }
    });
    bank.assert_verilog_agrees();
}

#[test]
fn the_equalisers_take_their_neighbours_out() {
    let method = Method { bt: 0.25, ..method() };
    let [frequency, level] = Equalisers::coefficients(method).map(|[a, b]| a + b);
    assert!(
        (frequency as f64 / 64.0 - method.frequency_coefficient()).abs() < 0.04 && frequency > 0
    );
    assert!((level as f64 / 64.0 - method.level_coefficient()).abs() < 0.01 && level > 0);
    assert_eq!(crate::method().frequency_coefficient(), 0.0);

    let (mut block, mut history) = (Bench::new(Equalisers::new(method)), vec![ZERO; 8]);
    for_all(5, with_gaps(complex(POINT), 80, Equalisers::LATENCY), |points| {
        for (point, clocks) in points {
            history.insert(0, point);
            let (reach, c) = if history.len() % 2 == 1 { (2, frequency) } else { (4, level) };
            let exact = history[4] * 64 - (history[4 - reach] + history[4 + reach]) * c;
            for clock in 1..=clocks {
                block.points.offer((clock == 1).then_some(point));
                block.clock();
                let expected = exact.map(|part| ((part + 32) >> 6).clamp(-127, 127));
                assert_eq!(
                    block.equalised.peek(),
                    (clock == Equalisers::LATENCY).then_some(expected)
                );
            }
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_tilt_is_a_quarter_turn_a_bit() {
    let mut tilt = Bench::new(Tilt::default());
    for n in 0..20 {
        tilt.points.offer(Some(Iq::new(127, -n)));
        (0..Tilt::LATENCY).for_each(|_| tilt.clock());
        assert_eq!(tilt.tilted.peek(), Some((0..n / 2).fold(Iq::new(127, -n), |z, _| z * J)));
        assert_eq!(tilt.boundary.val(), n % 2 == 1);
    }
    tilt.assert_verilog_agrees();
}
