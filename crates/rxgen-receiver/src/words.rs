//! Users' words in messages.

/// Characters of a user's text that a message takes notice of.
const NOTICED: usize = 60;

/// A user's text, short and escaped, for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(NOTICED).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// The known word that the user most likely meant.
pub fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.chars().take(NOTICED).collect::<String>().to_lowercase();
    let likeness = |name: &str| strsim::jaro_winkler(&word, name) + f64::from(name.contains(&word));
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
