//! Whether the installed Verilator is new enough.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use anyhow::{Result, anyhow};

const OLDEST_MAJOR: u32 = 5;

/// It is asked once in each run.
pub(crate) fn check_version(program: &Path) -> Result<()> {
    static FAULT: OnceLock<Option<String>> = OnceLock::new();
    let fault = FAULT.get_or_init(|| {
        match Command::new(program).arg("--version").stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => {
                fault(&String::from_utf8_lossy(&output.stdout))
            }
            _ => Some(format!("`{} --version` fails", program.display())),
        }
    });
    fault.as_ref().map_or(Ok(()), |fault| Err(anyhow!("{fault}")))
}

/// For a line such as `Verilator 4.038 2020-07-11 rev v4.036`. A build that gives no number is tried.
fn fault(banner: &str) -> Option<String> {
    let version = banner.split_once("Verilator ")?.1.split_whitespace().next()?;
    let major: u32 = version.split('.').next()?.parse().ok()?;
    (major < OLDEST_MAJOR).then(|| {
        format!("Verilator {version} is too old: rxgen needs version {OLDEST_MAJOR} or later")
    })
}
