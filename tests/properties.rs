//! Settings from their whole ranges, and files with damaged headers. `RXGEN_CASES` asks for more.

use std::fs;

use proptest::prelude::*;
use rxgen_io::Recording;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::sweep::StreamRun;
use rxgen_lab::test_bench::Stimulus;
use rxgen_receiver::{Design, Event, Frame, Product, Setting, front};
use rxgen_testkit::for_all;
use rxgen_tools::Tool;

use crate::support::{Workspace, number};

fn cases(usual: u32) -> u32 {
    std::env::var("RXGEN_CASES").map_or(usual, |text| text.parse().unwrap())
}

/// Ranges that span decades are drawn on a log scale, and often at their ends.
fn value(setting: &Setting) -> BoxedStrategy<String> {
    let schema = setting.schema();
    let mut forms = schema["anyOf"].as_array().into_iter().flatten();
    let range = forms.rfind(|form| form["type"].is_string()).unwrap_or(&schema);
    if let Some(choices) = schema["enum"].as_array().or(schema["examples"].as_array()) {
        return prop::sample::select(choices.clone())
            .prop_map(|choice| choice.to_string().replace('"', ""))
            .boxed();
    }
    match range["type"].as_str().unwrap() {
        "boolean" => any::<bool>().prop_map(|flag| flag.to_string()).boxed(),
        "string" => "[0-9a-f]{2,16}".boxed(),
        kind => {
            let (min, max, is_whole) =
                (number(&range["minimum"]), number(&range["maximum"]), kind == "integer");
            let spread = move |share: f64| {
                let value = if min > 0.0 {
                    min * (max / min).powf(share)
                } else {
                    min + (max - min) * share
                };
                (if is_whole { value.round() } else { value }).clamp(min, max).to_string()
            };
            (-0.15..1.15).prop_map(spread).boxed()
        }
    }
}

/// How the RTL's result differs from what a clean signal holds, if it does.
fn reception_fault(design: &Design) -> Option<String> {
    let engines =
        Engines::prepare(&design.receiving_end().unwrap(), EngineKind::Rtl, false, || ()).unwrap();
    let (sent, mut events) = (Stimulus::of(&*engines.core, 600), Vec::new());
    engines.start(None).unwrap().feed(&sent.samples, &mut events).unwrap();
    let good = events.iter().filter_map(|event| match event {
        Event::Frame(frame) if frame.ok => Some(frame),
        _ => None,
    });
    let good: Vec<&Frame> = good.collect();
    match engines.core.product() {
        Product::Frames(_) => {
            let is_right = matches!(good[..], [frame] if frame.bytes == sent.bytes);
            (!is_right).then(|| format!("sent {:02x?}, received {good:02x?}", sent.bytes))
        }
        Product::SoftBits { ambiguous, .. } => {
            let run = StreamRun::of(&sent.bytes, &events, ambiguous);
            (run.bits == 0 || run.errors + run.slips > 0).then(|| format!("{run:?}"))
        }
        Product::Offsets(_) => {
            // Half the step between the fewest candidates that a core can have: 1/64 of a turn.
            let limit_hz = 1024.0 * engines.core.meta_scales().cfo.scale;
            let is_right =
                matches!(good[..], [frame] if (frame.cfo_hz - sent.cfo_hz).abs() < limit_hz);
            (!is_right).then(|| format!("sent {} Hz, received {good:?}", sent.cfo_hz))
        }
    }
}

#[test]
fn damaged_headers_give_an_error_or_samples_and_never_a_panic() {
    let workspace = Workspace::new();
    for name in ["a.wav", "a.sigmf-meta"] {
        workspace.run(&format!("signal oqpsk --out {name} --frames 1 --octets 3 --gap 0"));
        let (whole, mut outcomes) = (workspace.read(name), [0; 2]);
        let header = if name == "a.wav" { 48 } else { whole.len() };
        let edit = (0..header, prop_oneof![any::<u8>(), Just(0), Just(255), b'0'..=b'9']);
        let length = prop_oneof![3 => Just(whole.len()), 1 => 0..header];
        for_all(100 * cases(3), (prop::collection::vec(edit, 1..4), length), |(edits, length)| {
            let mut bytes = whole.clone();
            edits.into_iter().for_each(|(place, byte)| bytes[place] = byte);
            fs::write(workspace.path(name), &bytes[..length]).unwrap();
            let read =
                Recording::open(&workspace.path(name), None, None).and_then(|mut recording| {
                    let (mut reader, mut block) = (recording.reader()?, Vec::new());
                    while reader.read(&mut block)? {
                        assert!(
                            block.iter().all(|sample| sample.is_finite()) && recording.rate > 0.0
                        );
                    }
                    Ok(())
                });
            outcomes[usize::from(read.is_ok())] += 1;
        });
        assert!(outcomes.iter().all(|&count| count > 0), "{name}: {outcomes:?}");
    }
}

mod with_tools {
    use super::*;

    #[test]
    fn any_settings_are_refused_with_a_reason_or_lint_and_receive() {
        let workspace = Workspace::new();
        for entry in rxgen_cores::cores().filter(|entry| !entry.settings.is_empty()) {
            // A front end multiplies the clocks. It has properties of its own, in its crate.
            let left_out =
                [front::INPUT_RATE, front::INPUT_BITS, front::TUNE_HZ].map(|each| each.key);
            let is_own = |key: &str| !key.starts_with("test_") && !left_out.contains(&key);
            let own = entry.settings.iter().filter(|setting| is_own(setting.key));
            let drawn = |setting: &'static Setting| {
                prop::option::weighted(
                    0.4,
                    value(setting).prop_map(|text| format!("{}={text}", setting.key)),
                )
            };
            let (mut accepted, mut failures) = (0, Vec::new());
            for_all(200 * cases(3), own.map(drawn).collect::<Vec<_>>(), |assignments| {
                let assignments: Vec<&str> =
                    assignments.iter().flatten().map(String::as_str).collect();
                let design = match rxgen_cores::design(entry.name, &assignments) {
                    Ok(design) => design,
                    Err(error) => return assert!(error.to_string().contains('`'), "{error}"),
                };
                accepted += 1;
                if accepted > cases(3) {
                    return;
                }
                fs::write(workspace.path("core.v"), design.emit().unwrap().verilog).unwrap();
                Tool::Verilator
                    .run(&workspace.path(""), ["--lint-only", "-Wall", "core.v"])
                    .unwrap();
                let fault = reception_fault(&design);
                failures.extend(fault.map(|fault| format!("{}: {fault}", assignments.join(" "))));
            });
            assert!(accepted >= cases(3) && failures.is_empty(), "{}: {failures:#?}", entry.name);
        }
    }
}
