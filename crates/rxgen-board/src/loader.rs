//! Loads a bitstream with openFPGALoader, whose exit status alone cannot be trusted.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use rxgen_tools::Tool;

use crate::board::{Board, Family};

/// What [`check`] needs of a file's start.
pub const HEADER_BYTES: u64 = 4096;

const ICE40_SYNC: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
const ECP5_SYNC: [u8; 4] = [0xff, 0xff, 0xbd, 0xb3];
/// The command before the ID code that an ECP5 compares with its own.
const VERIFY_ID: [u8; 4] = [0xe2, 0, 0, 0];
const ULX3S_ID_CODES: [(&str, u32); 4] = [
    ("ulx3s-12f", 0x2111_1043),
    ("ulx3s-25f", 0x4111_1043),
    ("ulx3s-45f", 0x4111_2043),
    ("ulx3s-85f", 0x4111_3043),
];

/// It exits with 0 after a failed verification, and after an iCE40 has not configured.
const FAILURE_WORDS: [&str; 4] = ["fail", "fails", "failed", "error"];

/// Refuses a file that the board's FPGA would refuse. The error reads on from the file's name.
///
/// `ulx3s` takes any size, since `synth --part` builds any under that name.
pub fn check(start: &[u8], board: &Board) -> Result<()> {
    let sync = if board.part.family == Family::Ice40 { ICE40_SYNC } else { ECP5_SYNC };
    let Some(place) = start.windows(sync.len()).position(|word| word == sync) else {
        bail!("is no bitstream for the {}", board.part.name());
    };
    let own = ULX3S_ID_CODES.into_iter().find(|(name, _)| *name == board.name);
    let code = start[place..].windows(8).find_map(|bytes| bytes.strip_prefix(&VERIFY_ID));
    if let (Some((_, own)), Some(code)) = (own, code)
        && code != own.to_be_bytes()
    {
        let other = ULX3S_ID_CODES.into_iter().find(|(_, known)| code == known.to_be_bytes());
        bail!(
            "was built for {}, and the {} would refuse it; build it with --board {}",
            other.map_or("another part", |(name, _)| name),
            board.part.name(),
            board.name
        );
    }
    Ok(())
}

/// Writes an iCE40's flash, and an ECP5's RAM unless `permanent`. Flash is read back and compared.
/// `show` gets each line that the loader prints.
pub fn load(path: &Path, board: &Board, permanent: bool, show: impl Fn(&str)) -> Result<()> {
    let is_ice40 = board.part.family == Family::Ice40;
    let mut options = vec!["--board", if is_ice40 { "ice40_generic" } else { "ulx3s" }];
    if is_ice40 || permanent {
        options.extend(["--write-flash", "--verify"]);
    }
    // An absolute path cannot be taken for an option.
    let absolute = std::path::absolute(path)?;
    let arguments = options.iter().map(Path::new).chain([&*absolute]);
    Tool::OpenFpgaLoader.find()?;
    show("running openFPGALoader");

    let mut failure = None;
    let succeeded = Tool::OpenFpgaLoader.follow(Path::new("."), arguments, |line| {
        let line = without_colours(line);
        // A progress bar redraws its line. Its last state is enough.
        let shown = line.trim_end().rsplit('\r').next().unwrap_or_default();
        show(shown);
        if reports_failure(&line.replace(&*absolute.to_string_lossy(), "")) {
            failure = Some(shown.to_owned());
        }
    })?;
    if let Some(line) = failure {
        bail!("openFPGALoader failed, so the design is not loaded: {line}");
    }
    ensure!(succeeded, "openFPGALoader failed, so the design is not loaded");
    Ok(())
}

fn reports_failure(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_alphanumeric());
    words.any(|word| FAILURE_WORDS.iter().any(|failure| word.eq_ignore_ascii_case(failure)))
}

/// A colour is ESC, `[`, numbers and `m`.
fn without_colours(line: &str) -> String {
    let mut pieces = line.split("\x1b[");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        text + rest.strip_prefix('m').unwrap_or(rest)
    })
}
