use proptest::prelude::*;
use rxgen_burst::format::SAMPLES_PER_SYMBOL;
use rxgen_burst::level::{BLOCK_SYMBOLS, SHORTFALL_DB, measured_places, noise_db, offset_loss_db};
use rxgen_burst::method::Method;
use rxgen_burst::rtl::Meter;
use rxgen_burst::rtl::formats::DB_PER_LEVEL;
use rxgen_testkit::{Bench, for_all, integer};

use crate::support::{SHAPES, USUAL, shaped};

fn checked(method: Method, cases: u32) -> Bench<Meter> {
    let (mut meter, span) = (Bench::new(Meter::new(method)), method.shape.span());
    let noise = prop::collection::vec(prop::array::uniform3(0..8_i64), span + 3);
    // Each antenna fades from one level to another. One timing is stronger than the others.
    let fades = prop::array::uniform3((40..150_i64, -30..30_i64));
    let format = meter.position.format();
    for_all(
        cases,
        (noise, fades, -1..=1_i64, integer(format), 0..256_usize, -9000..9000_i64),
        |(noise, fades, late, position, quality, offset)| {
            // `sample` counts from the search's position.
            let level = |sample: i64, antenna: usize| {
                let ((first, change), boost) =
                    (fades[antenna], 3 * i64::from((sample - late) % 4 == 0));
                first
                    + change * sample / span as i64
                    + boost
                    + noise[(sample + 1) as usize][antenna]
            };
            (meter.position.next, meter.quality.next) = (position, quality as i64);
            meter.offset.next = offset;
            let mut read = None;
            for clock in 1..=Meter::latency(method) {
                meter.start.next = clock == 1;
                for (antenna, port) in meter.levels.iter_mut().enumerate() {
                    port.next = read.map_or(255, |sample| level(sample, antenna));
                }
                let sample = format.wrap(meter.address.val() - position + 1) - 1;
                read = (meter.reading.val() && sample <= span as i64 + 1).then_some(sample);
                meter.clock();
                assert_eq!(meter.done.val(), clock == Meter::latency(method));
            }

            meter.clock();

            let samples: Vec<i64> = measured_places(method.shape)
                .map(|place| (SAMPLES_PER_SYMBOL * place) as i64 + late)
                .collect();
            let power_db = |antenna: usize| {
                let power = |block: &[i64]| {
                    let sum: i64 = block.iter().map(|&sample| level(sample, antenna)).sum();
                    10_f64.powf(DB_PER_LEVEL * sum as f64 / BLOCK_SYMBOLS as f64 / 10.0)
                };
                let blocks = (samples.len() / BLOCK_SYMBOLS) as f64;
                10.0 * (samples.chunks(BLOCK_SYMBOLS).map(power).sum::<f64>() / blocks).log10()
            };
            let wanted_db = (0..method.branches).map(power_db).fold(0.0, f64::max)
                + offset_loss_db((offset.max(!offset) >> 10) as usize)
                + SHORTFALL_DB
                - noise_db(method.branches, quality / 32);
            // The result is rounded to a level, and so is the gap of each addition.
            let error_db = DB_PER_LEVEL * meter.rssi.val() as f64 - wanted_db;
            assert!(
                error_db.abs() < DB_PER_LEVEL / 2.0 + 0.2,
                "{error_db} dB for {:?}",
                method.shape
            );
            let highest =
                |&sample: &i64| (0..method.branches).map(|n| level(sample, n)).max().unwrap();
            let mean = samples.iter().map(highest).sum::<i64>() / samples.len() as i64;
            assert_eq!(
                (meter.best_position.val(), meter.level.val()),
                (format.wrap(position + late), mean)
            );
            assert!(!meter.reading.val());
        },
    );
    meter
}

#[test]
fn the_reading_is_the_mean_power_of_blocks_at_the_best_timing_and_antenna() {
    for shape in SHAPES {
        checked(shaped(shape), 10);
    }
    checked(Method { branches: 3, ..USUAL }, 5).assert_verilog_agrees();
}
