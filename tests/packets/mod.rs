//! The packet formats of `fsk`, from the command line to the Verilog.

mod commands;
mod recordings;
mod settings;
mod signals;

/// `KEY=VALUE` words as options.
fn options(settings: &str) -> String {
    settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect()
}
