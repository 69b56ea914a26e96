//! Ctrl-C, and the other signals that ask a program to stop.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rxgen_io::interrupt;

/// What a shell reports after Ctrl-C.
pub const INTERRUPTED_STATUS: u8 = 130;
/// Signals this close together are one request: `timeout` and a closing terminal each send two.
const ECHO: Duration = Duration::from_secs(1);
/// After a signal, an output that nobody reads is waited for this long, or up to twice that.
const PATIENCE: Duration = Duration::from_secs(2);

static FIRST: OnceLock<Instant> = OnceLock::new();

pub fn has_come() -> bool {
    FIRST.get().is_some()
}

/// With a pipe for input, the first signal only ends that, and the run finishes as usual.
fn on_signal() {
    if interrupt::has_pipe() && FIRST.get_or_init(Instant::now).elapsed() < ECHO {
        interrupt::request();
        std::thread::spawn(stop_if_stalled);
    } else {
        stop();
    }
}

fn stop_if_stalled() {
    loop {
        let write = interrupt::write_in_progress();
        std::thread::sleep(PATIENCE);
        if write.is_some() && write == interrupt::write_in_progress() {
            stop();
        }
    }
}

fn stop() {
    rxgen_io::discard_unfinished();
    std::process::exit(INTERRUPTED_STATUS.into());
}

/// If this fails, an interrupt leaves a hidden draft, and still no damaged output.
#[cfg(unix)]
pub fn handle() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` must keep a capture going.
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    if let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))
    {
        std::thread::spawn(move || signals.forever().for_each(|_| on_signal()));
    }
}

#[cfg(not(unix))]
pub fn handle() {
    let _ = ctrlc::set_handler(on_signal);
}

/// Only Linux tells this to safe code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap_or_default();
    u64::from_str_radix(mask.trim(), 16).is_ok_and(|mask| mask >> (signal - 1) & 1 == 1)
}
