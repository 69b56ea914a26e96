//! Doc comments as Markdown.

use syn::{Attribute, Expr, ExprLit, Lit};

/// Each paragraph on one line. Examples are left out, and rustdoc's links become plain code.
pub fn paragraphs(attributes: &[Attribute]) -> Vec<String> {
    let pairs = attributes.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
    let lines =
        pairs.filter(|pair| pair.path.is_ident("doc")).filter_map(|pair| match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_owned()),
            _ => None,
        });
    let text = lines.collect::<Vec<_>>().join("\n");
    let prose = text.split("```").step_by(2).flat_map(|prose| prose.split("\n\n"));
    let prose = prose.map(|paragraph| without_links(&paragraph.trim().replace('\n', " ")));
    prose.filter(|paragraph| !paragraph.is_empty()).collect()
}

fn without_links(text: &str) -> String {
    let text = text.replace("[`", "`");
    let mut pieces = text.split("`]");
    let first = pieces.next().unwrap_or_default();
    let without_target = |piece| match str::strip_prefix(piece, '(') {
        Some(target) => target.split_once(')').map_or(piece, |(_, rest)| rest),
        None => piece,
    };
    [first].into_iter().chain(pieces.map(without_target)).collect::<Vec<_>>().join("`")
}
