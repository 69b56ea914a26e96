//! Which of the listed cores can do something, for the messages that refuse it to others.

use rxgen_receiver::link::CaptureFormat;
use rxgen_receiver::{Design, Entry, Kind, Link};

fn link(design: &Design) -> Option<Link> {
    design.core().ok()?.link().ok()
}

fn with_defaults() -> impl Iterator<Item = Design> {
    rxgen_cores::cores().map(Design::with_defaults)
}

/// Each of these cores or presets whose frames can go into a capture file.
pub fn captures(
    entries: impl Iterator<Item = &'static Entry>,
) -> impl Iterator<Item = (&'static Entry, CaptureFormat)> {
    entries.filter_map(|entry| Some((entry, link(&Design::with_defaults(entry))?.exports.capture?)))
}

pub fn is_made_for_fading(link: &Link) -> bool {
    link.theory.error_rate_in_fading(&[1.0]).is_some()
}

/// ", such as `CORE`", or nothing if there is none.
pub fn example_for_fading() -> String {
    let found = with_defaults().find(|design| link(design).is_some_and(|l| is_made_for_fading(&l)));
    found.map_or(String::new(), |design| format!(", such as `{}`", design.entry.name))
}

pub fn has_strobe(link: &Link) -> bool {
    link.air.slot_tolerance_seconds.is_some()
}

/// ", as `CORE` has with --set FLAG=true", or nothing if there is none.
pub fn example_with_strobe() -> String {
    let flags = rxgen_cores::cores().flat_map(|entry| {
        let flags =
            entry.settings.iter().filter(|setting| matches!(setting.kind, Kind::Flag { .. }));
        flags.map(move |flag| (entry, format!("{}=true", flag.key)))
    });
    let mut examples = flags.filter_map(|(entry, assignment)| {
        let link = link(&Design::assigned(entry, &[&assignment]).ok()?)?;
        has_strobe(&link).then(|| format!(", as `{}` has with --set {assignment}", entry.name))
    });
    examples.next().unwrap_or_default()
}
