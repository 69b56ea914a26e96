//! What it means for this rxgen's output to keep up with the release's. `context` opens each complaint.

use serde_json::Value;

use crate::support::{Workspace, number};

/// Emits a design, and gives its manifest. The two files must be named for the module.
#[track_caller]
pub fn emit(workspace: &Workspace, arguments: &str, module: &str) -> Value {
    workspace.run(&format!("emit {arguments} --out emitted"));
    let read = |extension| workspace.read(&format!("emitted/{module}.{extension}"));
    let manifest: Value = serde_json::from_slice(&read("json")).unwrap();
    assert_eq!(manifest["module"], module, "{arguments}");

    let verilog = String::from_utf8(read("v")).unwrap();
    let (_, rest) = verilog.split_once(&format!("\nmodule {module} ")).expect("a top module");
    let code = rest.lines().map(|line| line.split("//").next().unwrap().trim());
    let header = code.take_while(|line| *line != ");");
    let is_port = |line: &&str| line.starts_with("input ") || line.starts_with("output ");
    let mut declared: Vec<String> = header.filter(is_port).map(declared_port).collect();
    let mut listed = ports(&manifest);
    declared.sort();
    listed.sort();
    assert_eq!(declared, listed, "{arguments}: the Verilog's ports and the manifest's");
    manifest
}

/// The name, `i`nput or `o`utput, `s`igned or `u`nsigned, and the bits: `meta_cfo:os16`.
fn port(name: &str, direction: &str, is_signed: bool, bits: u64) -> String {
    format!("{name}:{}{}{bits}", &direction[..1], if is_signed { 's' } else { 'u' })
}

/// From a line such as `output reg signed [15:0] meta_cfo = 0,`.
fn declared_port(line: &str) -> String {
    let words: Vec<&str> = line.split(['=', ',']).next().unwrap().split_whitespace().collect();
    let top_bit = words.iter().find_map(|word| word.strip_prefix('[')?.strip_suffix(":0]"));
    let bits = top_bit.map_or(1, |top_bit| top_bit.parse::<u64>().unwrap() + 1);
    port(words[words.len() - 1], words[0], words.contains(&"signed"), bits)
}

/// In the form of [`port`].
pub fn ports(manifest: &Value) -> Vec<String> {
    let short = |each: &Value| {
        let [name, direction] = ["name", "direction"].map(|key| each[key].as_str().unwrap());
        port(name, direction, each["signed"] == true, each["bits"].as_u64().unwrap())
    };
    manifest["ports"].as_array().unwrap().iter().map(short).collect()
}

/// Only outputs may be added: a new input would float in a design that was wired for the release.
pub fn assert_ports_kept(released: &[String], manifest: &Value, context: &str) {
    let current = ports(manifest);
    for port in released {
        assert!(current.contains(port), "{context}: no port {port} in {current:?}");
    }
    for port in current.iter().filter(|port| !released.contains(port)) {
        assert!(port.contains(":o"), "{context}: {port} is a new input");
    }
}

pub fn assert_pace_kept(sample_rate: f64, clocks_per_sample: u64, manifest: &Value, context: &str) {
    assert_eq!(number(&manifest["sample_rate"]), sample_rate, "{context}: the sample rate");
    let clocks = manifest["clocks_per_sample"].as_u64().unwrap();
    assert!(clocks <= clocks_per_sample, "{context}: {clocks} clocks, not {clocks_per_sample}");
}

/// Every field is still there, with its type. A null has no type to keep, and the release's first
/// item stands for a list.
pub fn assert_fields_kept(released: &Value, current: &Value, context: &str) {
    match (released, current) {
        (Value::Object(fields), Value::Object(_)) => {
            for (key, field) in fields {
                let kept = current.get(key).unwrap_or_else(|| panic!("{context}: no `{key}`"));
                assert_fields_kept(field, kept, &format!("{context}: {key}"));
            }
        }
        (Value::Array(items), Value::Array(_)) => {
            if let Some(first) = items.first() {
                assert_fields_kept(first, &current[0], context);
            }
        }
        (Value::Number(old), Value::Number(new)) if old.is_f64() || !new.is_f64() => {}
        (Value::String(_), Value::String(_)) | (Value::Bool(_), Value::Bool(_)) => {}
        (Value::Null, _) => {}
        _ => panic!("{context}: {current} has another type than {released}"),
    }
}

/// Every field is still there, with its value. Fractions may differ in their last digits.
pub fn assert_values_kept(released: &Value, current: &Value, context: &str) {
    match (released, current) {
        (Value::Object(fields), Value::Object(_)) => {
            for (key, field) in fields {
                let kept = current.get(key).unwrap_or_else(|| panic!("{context}: no `{key}`"));
                assert_values_kept(field, kept, &format!("{context}: {key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_values_kept(old, new, context));
        }
        (Value::Number(old), Value::Number(_)) if old.is_f64() => {
            let (old, new) = (number(released), number(current));
            assert!((new - old).abs() <= 1e-9 * old.abs(), "{context}: {new}, not {old}");
        }
        _ => assert_eq!(current, released, "{context}"),
    }
}
