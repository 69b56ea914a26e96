use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_ble::method::{CANDIDATE, PEAK_SLOPE, TAKEOVER};
use rxgen_ble::rtl::{AddressCorrelator, AddressSearch, LevelWatch, PeakPicker, meta_scales};
use rxgen_ble::standard::{Phy, known_bit};
use rxgen_testkit::{Bench, for_all};

use crate::rig::{ADDRESSES, code, float, signal};

#[test]
fn the_correlator_sums_the_turns_over_two_bits() {
    let mut block = Bench::new(AddressCorrelator::default());
    for_all(4, (any::<u32>(), prop::collection::vec(-8..8_i64, 90)), |(address, angles)| {
        block.reset();
        block.access_address.next = address.into();
        let mut sums = 0;
        for clock in 0..8 * angles.len() {
            block.angles.offer((clock % 8 == 0).then(|| angles[clock / 8]));
            block.clock();
            let Some(sum) = block.sums.peek() else { continue };
            let since = clock + 1 - AddressCorrelator::LATENCY;
            assert!(since.is_multiple_of(8) && since / 8 >= 62, "{clock}");
            let term = |place: i64| {
                let n = (since / 8).checked_sub(2 * (31 - place as usize) + 4)?;
                let is_repeat = known_bit(address, place) == known_bit(address, place - 1);
                let phasor =
                    Complex64::from_polar(5.2, TAU * (angles[n + 4] - angles[n]) as f64 / 16.0);
                Some(
                    Complex64::new(phasor.re.round(), phasor.im.round())
                        * if is_repeat { -1.0 } else { 1.0 },
                )
            };
            if let Some(exact) = (0..32).map(term).sum::<Option<Complex64>>() {
                assert_eq!(float(sum), exact);
                sums += 1;
            }
        }
        assert!(sums > 20);
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_picker_takes_the_peaks_over_its_bar() {
    let mut block = Bench::new(PeakPicker::default());
    let over = |size: i64, share: f64| size as f64 > share * PeakPicker::FULL_SCALE;
    for_all(8, prop::collection::vec((100..290_i64, any::<[bool; 3]>()), 80), |values| {
        block.reset();
        let (mut sizes, mut best) = (vec![0, 0], None);
        for (n, (size, [confirms, is_in_packet, is_louder])) in values.into_iter().enumerate() {
            let is_confirming = confirms && best.is_some();
            (block.is_confirming.next, block.is_in_packet.next) = (is_confirming, is_in_packet);
            (block.is_louder.next, block.angle.next) = (is_louder, n as i64);
            for offer in [None, Some(size)] {
                block.sizes.offer(offer);
                block.clock();
            }
            let (earlier, peak) = (sizes[n], sizes[n + 1]);
            let is_high = match (is_in_packet, is_confirming) {
                (true, _) => is_louder && over(peak, TAKEOVER),
                (false, true) => Some(peak) > best,
                (false, false) => over(peak, CANDIDATE),
            };
            assert_eq!(block.picked.val(), is_high && peak >= earlier && peak > size);
            if block.picked.val() {
                let late = PEAK_SLOPE * (size - earlier) as f64 / PeakPicker::FULL_SCALE;
                assert!((block.timing.val() as f64 / 2048.0 - late).abs() < 0.01);
                assert_eq!(block.peak_angle.val(), n as i64 - 1);
                best = Some(peak);
            }
            sizes.push(size);
        }
    });
}

#[test]
fn the_watch_tells_a_rise_and_a_fade_from_a_steady_level() {
    let mut block = Bench::new(LevelWatch::new(17));
    let run = |block: &mut Bench<LevelWatch>, size: i64, bits: usize| {
        block.sizes.offer(Some(size));
        (0..2 * bits).for_each(|_| block.clock());
        (block.is_louder.val(), block.has_faded.val())
    };
    for (size, bits, expected) in [
        (5500, 60, (false, false)),
        (10_000, 40, (true, false)),
        (10_000, 170, (false, false)),
        (400, 200, (false, false)),
        (0, 60, (false, false)),
        (0, 75, (false, true)),
    ] {
        block.hold.next = true;
        run(&mut block, 4096, 70);
        assert!((block.held.val() - 8 * 12).abs() <= 1);
        block.hold.next = false;
        assert_eq!(run(&mut block, size, bits), expected, "{size} for {bits} bits");
    }
    block.assert_verilog_agrees();
}

#[test]
fn the_search_gives_the_time_the_offset_and_the_level_of_an_address() {
    let mut block = Bench::new(AddressSearch::default());
    let cases = (0..ADDRESSES.len(), 20.0..24.0, -0.15..0.15, -60.0..-1.0_f64);
    for_all(12, cases, |(which, start, frequency, dbfs)| {
        let sample =
            signal(code(ADDRESSES[which]), start, frequency, 32768.0 * 10_f64.powf(dbfs / 20.0));
        block.reset();
        block.access_address.next = ADDRESSES[which].into();
        let mut end = None;
        for clock in 0..4 * 230 {
            block.samples.offer((clock % 4 == 0).then(|| sample(clock / 4)));
            block.is_confirming.next = end.is_some();
            block.clock();
            if block.found.val() {
                let window_end = (clock + 1 - AddressSearch::LATENCY) as f64 / 4.0;
                end = Some(window_end - 3.5 + block.timing.val() as f64 / 512.0);
            }
        }
        assert!((end.unwrap() - start - 160.0).abs() < 0.5, "{end:?}");
        assert!((block.frequency.val() as f64 / 32768.0 - frequency).abs() < 0.02);
        assert!((meta_scales(Phy::OneMega).rssi.apply(block.level.val()) - dbfs).abs() < 1.3);
    });
}
