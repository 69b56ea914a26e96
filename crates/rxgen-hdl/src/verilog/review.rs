//! Checks finished Verilog for what a design review would object to.

use std::collections::HashSet;

use super::layout::{WIDTH, without_comments};
use crate::memory::LONGEST_LOOP;

/// One line for each fault in the form of `verilog`: a design, a test bench or a board's wrapper.
pub fn review(verilog: &str) -> Vec<String> {
    let long = verilog.lines().filter(|line| line.chars().count() > WIDTH);
    let mut faults: Vec<String> = long.map(|line| format!("a line is too long: {line}")).collect();
    let (code, mut modules) = (without_comments(verilog), HashSet::new());
    for module in code.split("endmodule") {
        let all = words(module);
        let name = all.windows(2).find(|pair| pair[0] == "module").map(|pair| pair[1]);
        if let Some(name) = name.filter(|name| !modules.insert(*name)) {
            faults.push(format!("two modules are named {name}"));
        }
        for statement in module.split(';') {
            let fault = constant_fault(statement, &all).or_else(|| choice_fault(statement));
            faults.extend(fault.map(|fault| format!("{fault}: {}", statement.trim())));
        }
        let loops = module.lines().filter(|line| turns(line).is_some_and(|n| n > LONGEST_LOOP));
        faults.extend(loops.map(|line| format!("a loop is too long: {}", line.trim())));
    }
    faults
}

/// The names and numbers in `code`.
fn words(code: &str) -> Vec<&str> {
    let words = code.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).collect()
}

fn constant_fault(statement: &str, module: &[&str]) -> Option<&'static str> {
    let (declared, value) = statement.trim().strip_prefix("localparam ")?.split_once(" = ")?;
    let name = declared.rsplit(' ').next()?;
    if name.ends_with(&format!("_{value}")) {
        return Some("a constant is named for its value");
    }
    (module.iter().filter(|word| **word == name).count() < 2).then_some("a constant is unused")
}

/// Finds `(x == 1) ? a : (x == 2) ? b : (x == 3) ? c : d`.
fn choice_fault(statement: &str) -> Option<&'static str> {
    let line = statement.split_whitespace().collect::<Vec<&str>>().join(" ");
    let subjects: Vec<Option<&str>> = line.split(" : ").map(numbered_subject).collect();
    let is_chain =
        |run: &[Option<&str>]| run[0].is_some() && run.iter().all(|each| *each == run[0]);
    subjects.windows(3).any(is_chain).then_some("a chain of choices should be a case")
}

/// The `x` of `(x == 1) ? a`.
fn numbered_subject(choice: &str) -> Option<&str> {
    let (subject, label) = choice.split_once(") ? ")?.0.rsplit_once('(')?.1.split_once(" == ")?;
    let is_constant = !label.contains(|letter: char| letter.is_lowercase() || letter == ' ');
    (is_constant && !subject.contains(' ')).then_some(subject)
}

/// How often `for (i = 0; i <= 7; i = i + 1)` runs. None for other lines.
fn turns(line: &str) -> Option<usize> {
    let mut clauses = line.split_once("for (")?.1.split(';');
    let mut number = || clauses.next()?.rsplit(' ').next()?.parse::<usize>().ok();
    let (first, last) = (number()?, number()?);
    Some((last + usize::from(line.contains(" <= "))).saturating_sub(first))
}
