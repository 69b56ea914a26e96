//! Each core behind the model of the AT86RF215, and its size there.

#[path = "../radio/air.rs"]
mod air;
#[path = "../radio/rig.rs"]
#[allow(dead_code)] // The tests use the rest.
mod rig;

use rxgen_board::at86rf215::Wiring;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_receiver::{Event, quantise};

use self::air::{Noise, Signal};
use self::rig::Rig;
use crate::Section;
use crate::report::{Report, Target};

pub const SECTIONS: &[Section] = &[("radio-gain", gain_steps), ("radio-size", sizes)];

const SEED: u64 = 215;
/// A design, its frequency, an Eb/N0 near its sensitivity, and the frames to send there.
const DESIGNS: &[(&str, f64, f64, usize)] = &[
    ("oqpsk", 2480e6, 7.5, 1000),
    ("oqpsk profile=partial", 2405e6, 10.5, 1000),
    ("ble", 2402e6, 12.0, 1000),
    ("fsk", 868.3e6, 12.0, 200),
    ("wmbus", 868.95e6, 13.0, 200),
    ("cc1101", 433.92e6, 12.0, 200),
    ("ais", 433.92e6, 10.0, 200),
    ("ccsds", 437e6, 3.5, 5),
    ("burst", 400e6, 3.0, 200),
];

/// The counts are of the core's Verilog on the radio's samples. One frame also goes through the pins.
fn gain_steps(report: &mut Report) {
    for &(line, frequency_hz, ebn0_db, frames) in DESIGNS {
        let rig = Rig::new(line, "ulx3s", frequency_hz, Wiring::default());
        let setup = rig.setup();
        let engines = Engines::prepare(&rig.design, EngineKind::Verilog, false, || ()).unwrap();
        let signal = |db: f64, frames: usize| Signal::new(&*engines.core, db, frames, None, SEED);
        let lost = |signal: &Signal, samples: &[[i16; 2]]| {
            let (mut engine, mut events) = (engines.start(None).unwrap(), Vec::new());
            samples.chunks(4096).for_each(|chunk| engine.feed(chunk, &mut events).unwrap());
            let is_heard = |bytes: &Vec<u8>| {
                events.iter().any(|event| matches!(event, Event::Frame(frame) if frame.ok && frame.bytes == *bytes))
            };
            signal.frames.iter().filter(|bytes| !is_heard(bytes)).count() as f64
        };

        let weak = signal(ebn0_db, frames);
        let plain = lost(&weak, &weak.samples.iter().copied().map(quantise).collect::<Vec<_>>());
        let what = format!(
            "{line} at {:.0} Hz, {frames} frames at {ebn0_db} dB, without the radio",
            setup.frequency_hz
        );
        report.figure(&what, plain, "lost", Target::None);
        let few = Target::AtMost(2.0 * plain + 0.02 * frames as f64);
        report.figure(
            "  at a steady gain",
            lost(&weak, &setup.receive(&weak, Noise::Low).0),
            "lost",
            Target::None,
        );
        let (samples, moves) = setup.receive(&weak, Noise::Restless);
        report.figure(
            &format!("  with {} steps for each", moves / frames),
            lost(&weak, &samples),
            "lost",
            few,
        );
        for extra_db in [20.0, 40.0, 60.0] {
            let strong = signal(ebn0_db + extra_db, frames / 5);
            let count = lost(&strong, &setup.receive(&strong, Noise::Low).0);
            let what =
                format!("  {} frames {extra_db} dB stronger, from the highest gain", frames / 5);
            report.figure(&what, count, "lost", Target::AtMost(0.0));
        }
        let one = signal(ebn0_db + 6.0, 1);
        let heard = rig.play(&setup.receive(&one, Noise::Restless).0).good_frames();
        report.figure(
            "  one frame at the pins",
            (heard != one.frames).into(),
            "lost",
            Target::AtMost(0.0),
        );
    }
}

fn sizes(report: &mut Report) {
    for (core, frequency, board) in [
        ("oqpsk", "2405M", "icebreaker"),
        ("ble", "2402M", "icebreaker"),
        ("fsk", "868.3M", "icebreaker"),
        ("gmsk", "868M", "ulx3s"),
        ("burst", "433M", "ulx3s"),
    ] {
        let design = format!("{core} --radio at86rf215 --frequency {frequency}");
        report.synth(&design, board, Target::None);
    }
}
