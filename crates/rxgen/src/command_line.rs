//! The words of a command line: as a shell gives them, and as it takes them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use rxgen_io::{Unit, hex_digits};

/// Options whose value is `KEY=VALUE`.
const ASSIGNING: [&str; 2] = ["--set", "--input"];

/// Every word after the program's name.
pub fn words() -> Vec<OsString> {
    mended(std::env::args_os().skip(1), |word| Path::new(word).exists())
}

/// Joins `--set bitrate = 9600`, `--rate = 250 kS/s` and `--set sync=2D D4`. A file's name stays apart.
fn mended(typed: impl Iterator<Item = OsString>, is_file: fn(&str) -> bool) -> Vec<OsString> {
    let mut words: Vec<OsString> = Vec::new();
    for word in typed {
        let joined = word.to_str().filter(|word| !is_file(word)).and_then(|word| {
            let text = |back: usize| words.iter().nth_back(back).and_then(|word| word.to_str());
            let (before, last) = (text(1).unwrap_or_default(), text(0)?);
            if word == "=" && last.starts_with("--") && !last.contains('=') {
                return Some(last.to_owned());
            }
            let (option, value) = match last.starts_with("--") {
                true => last.split_once('=')?,
                false => (before, last),
            };
            continues(option, value, word).then(|| format!("{last} {word}"))
        });
        match (joined, words.last_mut()) {
            (Some(joined), Some(last)) => *last = joined.into(),
            _ => words.push(word),
        }
    }
    words
}

/// Whether `word` is more of an option's `value`.
fn continues(option: &str, value: &str, word: &str) -> bool {
    if !option.starts_with("--") || word.starts_with("--") {
        return false;
    }
    let assigns = ASSIGNING.contains(&option);
    let value = match value.split_once('=') {
        Some((_, value)) if assigns => value.trim(),
        None if assigns => return word.starts_with('='),
        _ => value,
    };
    let is_byte = |text: &str| hex_digits(text).is_ok_and(|digits| digits.len() == 2);
    let has_bytes = assigns || option == "--payload";
    assigns && value.is_empty()
        || value.ends_with(|c: char| c.is_ascii_digit()) && Unit::is_named_by(word)
        || has_bytes && is_byte(word) && value.split(' ').all(is_byte)
}

/// A path as one word for a shell, which cannot be taken for an option.
pub fn shell_path(path: &Path) -> String {
    let is_like_option =
        path.as_os_str() != "-" && path.as_os_str().as_encoded_bytes().starts_with(b"-");
    shell_word(if is_like_option { Path::new(".").join(path) } else { path.to_owned() }.as_os_str())
}

/// One word for a POSIX shell, which cannot steer a terminal.
pub fn shell_word(word: &OsStr) -> String {
    let (bytes, plain) = (word.as_encoded_bytes(), word.to_str());
    let is_harmless = |byte: &u8| byte.is_ascii_alphanumeric() || b"./_-".contains(byte);
    let is_assignment = bytes.first().is_some_and(is_harmless)
        && bytes.iter().all(|byte| is_harmless(byte) || b"=,:".contains(byte));
    let printable = plain.filter(|text| !text.contains(char::is_control));
    match printable.and_then(|text| shlex::try_quote(text).ok()) {
        _ if is_assignment => word.to_string_lossy().into_owned(),
        Some(quoted) => quoted.into_owned(),
        None => {
            let escaped = |byte: &u8| match is_harmless(byte) {
                true => char::from(*byte).to_string(),
                false => format!("\\{byte:03o}"),
            };
            format!("$'{}'", bytes.iter().map(escaped).collect::<String>())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn split_values_are_joined_and_nothing_else() {
        for (typed, wanted) in [
            ("--set bitrate = 9600 bps fsk", "--set|bitrate = 9600 bps|fsk"),
            ("--set a =1 --set b= -2 --set=c = 3", "--set|a =1|--set|b= -2|--set=c = 3"),
            ("--rate = 250 kS/s a.cu8", "--rate|250 kS/s|a.cu8"),
            ("--set sync=2D D4 --payload 01 02 ff", "--set|sync=2D D4|--payload|01 02 ff"),
            ("--set length=16 ab --rate 4 k", "--set|length=16|ab|--rate|4|k"),
            ("--set a= --json fsk 1 M", "--set|a=|--json|fsk|1|M"),
        ] {
            let words =
                mended(typed.split(' ').map(Into::into), |word| ["ab", "k"].contains(&word));
            assert_eq!(words.join("|".as_ref()), wanted);
        }
    }
}
