//! Users' words: how they are compared, and how messages show them.

/// Characters of a user's text that a message takes notice of.
const NOTICED: usize = 60;
/// A slip of the fingers changes at most one letter in so many.
const LETTERS_FOR_A_SLIP: usize = 3;
/// A shorter part of a name says nothing.
const SHORTEST_PART: usize = 3;

/// Other words for things: those that users type, and then the names that they may mean, the likeliest
/// first. Both have spaces between them. The typed ones are in lower case, without punctuation.
pub type Meanings = [(&'static str, &'static str)];

/// A user's text, short and escaped, for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(NOTICED).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// Whether `typed` is `name`, but for capitals and for the choice among `-`, `_` and a space.
pub fn is_same_name(typed: &str, name: &str) -> bool {
    let fold = |c: char| if "-_ ".contains(c) { '_' } else { c.to_ascii_lowercase() };
    typed.trim().chars().map(fold).eq(name.chars().map(fold))
}

fn letters(word: &str) -> String {
    word.chars().take(NOTICED).filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase()
}

/// What `meanings` has for this word.
pub(crate) fn meaning(word: &str, meanings: &Meanings) -> Option<&'static str> {
    let word = letters(word);
    meanings.iter().find(|(typed, _)| typed.split(' ').any(|each| each == word)).map(|row| row.1)
}

/// The known word that the user most likely meant, by meaning or by spelling. None if none is close.
pub fn nearest<'a>(
    word: &str,
    known: impl Iterator<Item = &'a str>,
    meanings: &Meanings,
) -> Option<&'a str> {
    let (known, typed): (Vec<&str>, String) = (known.collect(), letters(word));
    let first_known =
        |names: &str| names.split(' ').find_map(|name| known.iter().copied().find(|k| *k == name));
    if let Some(same) = known.iter().find(|name| letters(name) == typed) {
        return Some(same);
    }
    if let Some(names) = meaning(word, meanings) {
        return first_known(names);
    }
    let slips = |name: &str| {
        let count = strsim::damerau_levenshtein(&typed, &letters(name));
        (count * LETTERS_FOR_A_SLIP <= typed.len().min(name.len())).then_some(count)
    };
    let misspelt = known.iter().filter_map(|name| Some((slips(name)?, *name)));
    let misspelt_synonyms = meanings.iter().flat_map(|(others, names)| {
        others.split(' ').filter(|other| other.len() > 2 * SHORTEST_PART).filter_map(|other| {
            Some((slips(other).filter(|&count| count == 1)?, first_known(names)?))
        })
    });
    // As `deviation_khz` and `corr` are, or `offset` in `max_offset_hz`.
    let shares_a_part = |name: &&str| {
        let (own, mut parts) = (letters(name), name.split(['-', '_']));
        typed.len() >= SHORTEST_PART && (own.starts_with(&typed) || parts.any(|part| part == typed))
            || word.to_lowercase().split(['-', '_', ' ']).any(|part| part == own)
    };
    let closest = misspelt.chain(misspelt_synonyms).min_by_key(|(count, _)| *count);
    closest.map(|(_, name)| name).or_else(|| known.iter().copied().find(shares_a_part))
}
