//! The way in: the block memory, its level, and the side word.

use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::rtl::{Amplitude, BlockMemory, LevelMeter, Mode};
use rxgen_ofdm::{Modulation, References, Side};
use rxgen_receiver::port_word;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::support::{SYMBOL, float, nearest, rough_size};

#[test]
fn the_amplitude_is_up_to_12_percent_high_and_has_its_mean_gain() {
    let mut amplitude = Bench::new(Amplitude::default());
    let mut sizes = |symbols: &[Iq]| {
        let mut sizes = Vec::new();
        for &symbol in symbols.iter().chain(&[ZERO; Amplitude::LATENCY - 1]) {
            amplitude.symbol.next = symbol;
            amplitude.clock();
            sizes.push(amplitude.size.val() as f64);
        }
        sizes.split_off(Amplitude::LATENCY - 1)
    };
    for_all(5, prop::collection::vec(complex(SYMBOL), 200), |symbols| {
        for (size, &symbol) in sizes(&symbols).into_iter().zip(&symbols) {
            let exact = float(symbol).norm();
            assert!((exact - 2.0..=1.12 * exact).contains(&size), "{symbol:?}: {size}");
        }
    });
    let on_circle = |n: i32| nearest(Complex64::from_polar(2000.0, TAU * f64::from(n) / 360.0));
    let circle: Vec<Iq> = (0..360).map(on_circle).collect();
    let gain = sizes(&circle).iter().sum::<f64>() / 360.0 / 2000.0;
    assert!((gain - Amplitude::mean_gain()).abs() < 0.005, "{gain}");
    amplitude.assert_verilog_agrees();
}

#[test]
fn the_level_is_the_mean_amplitude_of_each_block() {
    const BLOCK: usize = 16;
    let mut meter = Bench::new(LevelMeter::new(BLOCK));
    let corner = Just(Iq::new(SYMBOL.min(), SYMBOL.min())).boxed();
    let any_level = (7..=12_usize).prop_flat_map(|bits| with_gaps(complex(signed(bits)), BLOCK, 1));
    for_all(60, prop_oneof![with_gaps(corner, BLOCK, 1), any_level], |symbols| {
        let before = meter.level.val();
        for (n, &(symbol, clocks)) in symbols.iter().enumerate() {
            (meter.first.next, meter.last.next) = (n == 0, n == BLOCK - 1);
            for clock in 0..if n == BLOCK - 1 { LevelMeter::LATENCY } else { clocks } {
                assert_eq!(meter.level.val(), before);
                meter.symbols.valid.next = clock == 0;
                meter.symbols.data.next = symbol;
                meter.clock();
            }
        }
        let mean = symbols.iter().map(|&(z, _)| float(z).norm()).sum::<f64>() / BLOCK as f64;
        let error_db =
            LevelMeter::scale(BLOCK).apply(meter.level.val()) - 20.0 * (mean / 2048.0).log10();
        // The logarithm is within 0.75 dB, and sizes are up to 0.75 dB under their mean gain.
        assert!((-1.5..1.0).contains(&error_db), "{error_db}");
    });
    meter.assert_verilog_agrees();
}

#[test]
fn one_block_is_read_while_the_next_fills() {
    const BLOCK: usize = 12;
    let mut memory = Bench::new(BlockMemory::new(BLOCK));
    let word = |bits: usize| (complex(signed(bits)), integer(unsigned(32)));
    let block = (12..=16_usize).prop_flat_map(move |bits| with_gaps(word(bits), BLOCK, 1));
    let (mut readable, mut blocks, mut verdicts) = (vec![ZERO; BLOCK], 0, [0; 2]);
    for_all(40, (block, 0..3), |(words, wait)| {
        for (n, &((symbol, side), clocks)) in words.iter().enumerate() {
            memory.tdata.next = port_word([symbol.re as i16, symbol.im as i16]).into();
            (memory.tuser.next, memory.address.next) = (side, (BLOCK - 1 - n) as i64);
            for clock in 0..if n == BLOCK - 1 { BlockMemory::LATENCY } else { clocks } {
                assert!(!memory.full.val());
                memory.tvalid.next = clock == 0;
                memory.clock();
                assert_eq!(memory.symbol.val(), readable[BLOCK - 1 - n]);
            }
        }
        // Offers while it is full are not taken.
        (memory.tdata.next, memory.tuser.next) = (0x5555_5555, 0x5555_5555);
        for clock in 0..=wait {
            assert!(memory.full.val() && memory.side.val() == words[BLOCK - 1].0.1);
            memory.take.next = clock == wait;
            memory.clock();
        }
        (memory.take.next, memory.tvalid.next) = (false, false);
        (1..BlockMemory::LEVEL_LATENCY).for_each(|_| memory.clock());

        let rounded = |part: i64| ((part as f64 / 16.0 + 0.5).floor() as i64).clamp(-2047, 2047);
        readable = words.iter().map(|&((symbol, _), _)| symbol.map(rounded)).collect();
        let sum: f64 = readable.iter().copied().map(rough_size).sum();
        assert!((0.0..2.2).contains(&(8.0 * sum.log2() - memory.level.val() as f64)));
        // Against 1.5 times the unit amplitude, to within the steps of the level.
        let excess_db = 20.0 * (sum / BLOCK as f64 / Amplitude::mean_gain() / 768.0).log10();
        assert!(excess_db.abs() < 1.2 || memory.overdriven.val() == (excess_db > 0.0));
        verdicts[usize::from(memory.overdriven.val())] += 1;
        assert_eq!(memory.timestamp.val(), blocks * BLOCK as i64);
        blocks += 1;
    });
    assert!(verdicts.iter().all(|&count| count > 5), "{verdicts:?}");
    memory.assert_verilog_agrees();
}

#[test]
fn the_mode_is_what_the_host_put_in_the_side_word() {
    let mut mode = Bench::new(Mode::new(Modulation::Qam16));
    let mut was_pooled = false;
    for_all(4, with_gaps(integer(unsigned(32)), 100, Mode::LATENCY), |words| {
        for (word, clocks) in words {
            let side = Side::from_word(word as u32);
            let modulation = side.modulation.unwrap_or(Modulation::Qam16);
            for clock in 0..clocks {
                mode.sides.offer((clock == 0).then_some(word));
                mode.clock();
                let phase = (clock == 0).then_some(side.reference_phase.into());
                assert_eq!(mode.reference_phases.peek(), phase);
                assert_eq!(mode.modulation.val(), modulation as i64);
                assert_eq!(mode.is_qpsk.val(), modulation == Modulation::Qpsk);
                assert_eq!((mode.pooled.val(), mode.fresh.val()), (side.pooled, !was_pooled));
                assert_eq!((mode.paired.val(), mode.verbose.val()), (side.paired, side.verbose));
                assert_eq!(mode.extending.val(), side.references == References::Extend);
                assert_eq!(mode.from_references.val(), side.references == References::Candidates);
            }
            was_pooled = side.pooled;
        }
    });
    mode.assert_verilog_agrees();
}
