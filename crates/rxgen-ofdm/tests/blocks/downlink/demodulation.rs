use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_hdl::Simulator;
use rxgen_lte::downlink::{FRAME_SAMPLES, RATE, SLOT_SAMPLES, SUBCARRIERS, numerology};
use rxgen_lte::sequences::{centred, gold, qpsk};
use rxgen_ofdm::downlink::rtl::{Demodulator, FrameClock};
use rxgen_testkit::Bench;

use crate::support::{float, nearest};

#[test]
fn windows_start_four_samples_inside_each_prefix_and_follow_the_marks() {
    for numerology in [false, true].map(numerology) {
        let mut clock = Bench::new(FrameClock::new(numerology));
        // The second mark is late, and the third early.
        let marks = [300, 300 + FRAME_SAMPLES + 3, 300 + FRAME_SAMPLES + 2000];
        for n in 0..marks[2] + 1000 {
            (clock.tick.next, clock.mark.next) = (true, marks.contains(&n));
            clock.settle();
            let mark = marks.into_iter().rfind(|&mark| mark <= n);
            let place = mark.map(|mark| (n - mark) % FRAME_SAMPLES);
            let window = place.and_then(|place| {
                (0..numerology.symbols_per_slot()).find_map(|symbol| {
                    let into = (place % SLOT_SAMPLES + 4).checked_sub(numerology.body(symbol))?;
                    (into < 128).then_some((
                        (place / SLOT_SAMPLES) as i64,
                        symbol as i64,
                        into == 0,
                    ))
                })
            });
            let seen = (clock.slot.val(), clock.symbol.val(), clock.opens.val());
            assert_eq!(clock.in_window.val().then_some(seen), window, "sample {n}");
            clock.clock();
            if let Some(place) = place.filter(|&place| place < FRAME_SAMPLES - 1) {
                assert_eq!(clock.began.val() as usize, n - place);
            }
        }
    }
}

#[test]
fn symbols_come_out_as_they_were_sent_without_the_offset_and_the_subcarriers_at_dc() {
    const AMPLITUDE: f64 = 700.0;
    for (extended_prefix, hz, blanked) in
        [(false, -135_800.0, [43, 44, 45]), (true, 149_000.0, [25, 26, 27])]
    {
        let (numerology, mut samples) = (numerology(extended_prefix), Vec::new());
        let bits: Vec<bool> = gold(99, 0).take(8 * SUBCARRIERS).collect();
        let sent =
            |symbol: usize, place: usize| qpsk(bits.as_chunks().0[SUBCARRIERS * symbol + place]);
        for symbol in 0..4 {
            let subcarriers = (0..SUBCARRIERS).map(|n| (centred(n, SUBCARRIERS), sent(symbol, n)));
            numerology.modulate(symbol, subcarriers, 0.0, &mut samples);
        }
        let mut demodulator = Simulator::new(Demodulator::new(numerology));
        demodulator.offset.next = (hz / RATE * f64::from(1 << 24)) as i64 & 0xff_ffff;
        let (mut seen, mut ends) = (0, Vec::new());
        for clock in 0..8 * samples.len() {
            let turned = samples[clock / 8] * Complex64::cis(TAU * hz / RATE * (clock / 8) as f64);
            demodulator
                .samples
                .offer((clock % 8 == 0).then(|| nearest(turned * AMPLITUDE * 128_f64.sqrt())));
            demodulator.mark.next = clock == 0;
            demodulator.clock();
            ends.extend(demodulator.done.val().then_some(clock + 1));
            if let Some(element) = demodulator.elements.peek() {
                let (symbol, place) =
                    (demodulator.symbol.val() as usize, demodulator.place.val() as usize);
                let gain = if blanked.contains(&place) { 0.0 } else { 2.0 * AMPLITUDE };
                let error = (float(element) - gain * sent(symbol, place)).norm();
                assert!(error < 0.08 * 2.0 * AMPLITUDE, "symbol {symbol}, place {place}: {error}");
                assert_eq!((symbol, demodulator.slot.val()), (seen / SUBCARRIERS, 0));
                seen += 1;
            }
        }
        let window_ends =
            (0..3).map(|symbol| 8 * (numerology.body(symbol) + 123) + Demodulator::LATENCY);
        assert!(
            seen >= 3 * SUBCARRIERS && window_ends.clone().eq(ends[..3].iter().copied()),
            "{ends:?}"
        );
    }
}
