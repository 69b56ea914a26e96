//! Entries and gaps, for small crates that are written here.

use std::fs;

use rxgen_reference::Reference;

const FORMATS: &str = "
    const BITS: usize = 4 * 3;
    pub const SAMPLE: Format = signed(BITS);
    pub const PLACE: Format = Format::up_to(SAMPLE.bits() * 6);
";

fn reference(block: &str) -> anyhow::Result<Reference> {
    let repository = tempfile::tempdir()?;
    let folder = repository.path().join("crates/rxgen-toy/src");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("lib.rs"), "mod block; mod formats; pub use formats::*;")?;
    fs::write(folder.join("formats.rs"), FORMATS)?;
    fs::write(folder.join("block.rs"), format!("use crate::{{PLACE, SAMPLE}};\n{block}"))?;
    Reference::of(repository.path())
}

/// The direction and the format of a port of this type, which `value` builds after `statements`.
fn port(of: &str, statements: &str, value: &str) -> String {
    let block = format!(
        "#[derive(State)] enum Job {{ A, B, C }}
        #[derive(Module)] struct Toy {{ port: {of}, inner: Reg }}
        impl Toy {{ fn new(bits: usize, shape: Shape) -> Self {{ {statements} Self {{ port: {value} }} }} }}"
    );
    let page = reference(&block).unwrap().pages.remove("toy.md").unwrap();
    let [row] = page.lines().filter(|line| line.starts_with("| `")).collect::<Vec<_>>()[..] else {
        panic!("{page}");
    };
    row.trim_matches(['|', ' ']).to_owned()
}

#[test]
fn formats_follow_constants_and_arguments() {
    for (of, value, row) in [
        ("Input<bool>", "Input::default()", "`port` | in | u1"),
        ("Input<Job>", "Input::default()", "`port` | in | u2: A, B, C"),
        ("StreamIn<Iq>", "StreamIn::new(SAMPLE.widened(2))", "`port` | stream in | complex s14"),
        ("OutputReg", "OutputReg::new(PLACE).reset_to(3)", "`port` | out | u7"),
        ("Output", "Output::new(Format::symmetric(128))", "`port` | out | s9"),
        ("Output", "Output::new(signed(2 * (bits + 1)))", "`port` | out | s(`2 * (bits + 1)`)"),
        ("Input", "Input::new(Format::up_to(shape.taps))", "`port` | in | unsigned, by `shape`"),
        ("Vec<Input>", "several(3, || Input::new(SAMPLE))", "`port[3]` | in | s12"),
        ("Option<Input>", "shape.wide.then(|| Input::new(PLACE))", "`port` | in, optional | u7"),
    ] {
        assert_eq!(port(of, "", value), row);
    }
}

#[test]
fn a_width_that_can_vary_is_never_given_as_a_number() {
    for statements in [
        "let width = if shape.wide { 16 } else { 8 };",
        "let width = match shape.kind { Kind::Wide => 16, _ => 8 };",
        "let mut width = 8; for _ in 0..shape.taps { width += 1; }",
        "let width = 8; let Some(width) = shape.width else { panic!() };",
    ] {
        let row = port("Input", statements, "Input::new(signed(width))");
        assert!(row.contains("signed, by") && row.contains("`shape`"), "{statements}: {row}");
    }
}

#[test]
fn what_the_comments_leave_out_is_listed() {
    let gaps = |comment: &str, meaning: &str| {
        let block = format!(
            "/// {comment}\n#[derive(Module)] struct Toy {{\n/// {meaning}\nport: Input }}
            impl Toy {{ const LATENCY: usize = 2 + 1; }}"
        );
        reference(&block).unwrap().gaps.concat().replace("crates/rxgen-toy/src/block.rs: Toy ", "")
    };
    assert_eq!(gaps("Adds. Latency: 3 clocks.", "The addend."), "");
    assert_eq!(gaps("", "The addend."), "has no comment");
    assert_eq!(gaps("Adds.", "The addend."), "states no latency");
    assert_eq!(
        gaps("Latency: 13 clocks.", "The addend."),
        "does not state its LATENCY, which is 3"
    );
    for meaning in ["", "Signed, 8 bits, rounded.", "High for one clock."] {
        assert_eq!(gaps("Latency: 3 clocks.", meaning), "does not explain `port`");
    }
}

#[test]
fn a_file_that_does_not_parse_is_named() {
    let error = reference("struct {").err().unwrap().to_string();
    assert_eq!(error, "cannot parse crates/rxgen-toy/src/block.rs");
}
