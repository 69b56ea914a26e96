//! Comments, indentation, and the wrapping of lines that are too long.

/// The most characters in a line.
pub const WIDTH: usize = 140;
pub const INDENT: &str = "    ";

/// Continuation lines are indented no further than this, however deep the brackets.
const DEEPEST: usize = 60;

/// Where to break code, the loosest binding first. A line ends in a comma, or starts with an operator.
const BREAKS: [&[&str]; 11] = [
    &[", "],
    &[" : "],
    &[" ? "],
    &[" || "],
    &[" && "],
    &[" | "],
    &[" ^ "],
    &[" & "],
    &[" == ", " != ", " < ", " > ", " >= "],
    &[" + ", " - "],
    &[" * "],
];

pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("{}\n", format!("{INDENT}{line}").trim_end())).collect()
}

/// `text` as line comments. No character of it can end the comment.
pub fn comment(text: &str, indent: &str) -> String {
    let line = |line: &str| {
        let safe: String = line.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        format!("{}\n", format!("{indent}// {safe}").trim_end())
    };
    text.lines().map(line).collect()
}

/// What the writer wrote, without its comments: the same for the same hardware.
pub fn without_comments(verilog: &str) -> String {
    let mut in_block = false;
    let is_code = |line: &&str| {
        let is_comment = in_block || *line == "/*\n" || line.trim_start().starts_with("//");
        in_block = (in_block || *line == "/*\n") && *line != "*/\n";
        !is_comment
    };
    verilog.split_inclusive('\n').filter(is_code).collect()
}

/// `text` in lines of at most `width` characters. Only a word that is longer than that is cut.
pub fn paragraph(text: &str, width: usize) -> Vec<String> {
    let words = text.split(' ').flat_map(|word| cut(word, width));
    filled(words, width)
}

/// `verilog` with no line over [`WIDTH`].
pub fn wrapped(verilog: &str) -> String {
    let mut lines = Vec::new();
    for line in verilog.lines() {
        let text = line.trim_start();
        let indent = line.len() - text.len();
        match text.strip_prefix("// ") {
            _ if length(line) <= WIDTH => lines.push(line.to_owned()),
            Some(text) if text.starts_with(' ') && !text.contains("*/") && !text.contains("/*") => {
                lines.extend(command(text.trim()));
            }
            Some(text) => {
                let indent = indent.min(DEEPEST);
                let each = paragraph(text.trim(), WIDTH - indent - "// ".len());
                lines.extend(each.iter().map(|line| format!("{:indent$}// {line}", "")));
            }
            // In a hand-written leaf. A break could move text out of the comment or the directive.
            None if text.contains("//") || text.starts_with('`') => lines.push(line.to_owned()),
            None => code(text, indent.min(DEEPEST), indent.min(DEEPEST) + INDENT.len(), &mut lines),
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn length(text: &str) -> usize {
    text.chars().count()
}

/// `word` in pieces of at most `width` characters.
fn cut(word: &str, width: usize) -> Vec<String> {
    let letters: Vec<char> = word.chars().collect();
    letters.chunks(width).map(String::from_iter).collect()
}

/// As many of the `pieces` on each line as fit, with a space between them.
fn filled(pieces: impl IntoIterator<Item = String>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if length(line) + 1 + length(&piece) <= width => {
                *line += &format!(" {piece}")
            }
            _ => lines.push(piece),
        }
    }
    lines
}

/// An indented comment is a shell command. In a block comment its lines can be pasted as they are.
fn command(text: &str) -> Vec<String> {
    let width = WIDTH - INDENT.len() - " \\".len();
    let options = text.replace(" --", "\n--").replace(" && ", "\n&& ");
    // A backslash and a line break inside a word vanish in the shell.
    let lines = filled(options.lines().map(str::to_owned), width);
    let lines: Vec<String> = lines.iter().map(|line| cut(line, width).join("\\\n")).collect();
    vec![format!("/*\n  {}\n*/", lines.join(&format!(" \\\n{INDENT}")))]
}

/// Adds `text` to `lines`, at `indent` for its first line and at `hanging` for the others.
fn code(text: &str, indent: usize, hanging: usize, lines: &mut Vec<String>) {
    let hanging = hanging.min(DEEPEST);
    let deeper = hanging + INDENT.len();
    if indent + length(text) <= WIDTH {
        return lines.push(format!("{:indent$}{text}", ""));
    }
    let (outside, group) = brackets(text);
    let split = |marks: &[&str]| -> Option<Vec<String>> {
        let is_break = |at: &&usize| marks.iter().any(|mark| text[**at..].starts_with(mark));
        let breaks = outside.iter().filter(is_break).map(|at| at + 1);
        let bounds: Vec<usize> = [0].into_iter().chain(breaks).chain([text.len()]).collect();
        let pieces = bounds.windows(2).map(|ends| text[ends[0]..ends[1]].trim().to_owned());
        (bounds.len() > 2).then(|| pieces.collect())
    };
    let pieces = match BREAKS.iter().find_map(|marks| Some((marks, split(marks)?))) {
        // Each case of a choice has its own line.
        Some(([" : "], pieces)) => Some(pieces),
        Some((_, pieces)) => Some(filled(pieces, WIDTH - hanging)),
        None => None,
    };
    match (pieces, group) {
        (None, Some((open, close))) if close - open > text.len() / 3 => {
            let inner = (indent + INDENT.len()).min(DEEPEST);
            code(&text[..=open], indent, hanging, lines);
            code(&text[open + 1..close], inner, inner, lines);
            code(&text[close..], indent, hanging, lines);
        }
        (pieces, _) => match pieces.or_else(|| Some(filled(split(&[" "])?, WIDTH - hanging))) {
            Some(pieces) if pieces.len() > 1 => {
                for (n, piece) in pieces.iter().enumerate() {
                    code(piece, if n == 0 { indent } else { hanging }, deeper, lines);
                }
            }
            _ => lines.push(format!("{:indent$}{text}", "")),
        },
    }
}

/// The positions in `text` that are outside brackets and strings, and those of its widest brackets.
fn brackets(text: &str) -> (Vec<usize>, Option<(usize, usize)>) {
    let (mut outside, mut groups, mut open) = (Vec::new(), Vec::new(), Vec::new());
    let mut in_string = false;
    for (at, letter) in text.char_indices() {
        match letter {
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' | '{' | '[' => open.push(at),
            ')' | '}' | ']' => groups.extend(open.pop().map(|start| (start, at))),
            _ if open.is_empty() => outside.push(at),
            _ => {}
        }
    }
    // `(*` and `*)` are single tokens.
    groups.retain(|(open, _)| !text[*open..].starts_with("(*"));
    (outside, groups.into_iter().max_by_key(|(open, close)| close - open))
}
