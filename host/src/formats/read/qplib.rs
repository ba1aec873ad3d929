//! QPLIB instances that are binary and unconstrained.

use super::error::{Parsed, quote};
use super::lines::{Line, Lines};
use super::text::Text;
use crate::problem::{Label, Problem, Sense};

pub(super) fn sense(line: Line) -> Option<Sense> {
    sense_named(first_word(line))
}

pub(super) fn sense_named(name: &str) -> Option<Sense> {
    match name.to_ascii_lowercase().as_str() {
        "minimize" | "minimise" | "min" => Some(Sense::Minimize),
        "maximize" | "maximise" | "max" => Some(Sense::Maximize),
        _ => None,
    }
}

/// The format lets any remark follow a lone value.
fn first_word<'a>(line: Line<'a>) -> &'a str {
    line.text.split_whitespace().next().unwrap_or_default()
}

/// A line that holds one number. A second one means that a list is longer than declared.
fn value<'a>(lines: &mut Lines<'a>, what: &str) -> Parsed<(Line<'a>, &'a str)> {
    let line = lines.expect(what)?;
    match line.text.split_whitespace().nth(1).and_then(super::number::parse) {
        Some(_) => Err(line.flaw(format!("expected {what}, found {}", quote(line.text)))),
        None => Ok((line, first_word(line))),
    }
}

fn count(lines: &mut Lines, what: &str) -> Parsed<usize> {
    value(lines, what).and_then(|(line, token)| line.term_count(token))
}

fn weight(lines: &mut Lines, what: &str) -> Parsed<f64> {
    value(lines, what).and_then(|(line, token)| line.weight(token))
}

pub(super) fn read(text: &Text, notes: &mut Vec<String>) -> Parsed<Problem> {
    let mut lines = Lines::new(text.lossy());
    lines.expect("the name")?;
    let line = lines.expect("the problem type")?;
    let quadratic = match first_word(line).to_ascii_uppercase().as_bytes() {
        [objective @ (b'L' | b'D' | b'C' | b'Q'), b'B', b'B' | b'N'] => *objective != b'L',
        _ => {
            return Err(line.flaw(format!(
                "the problem type {} is not binary and unconstrained, as QBB and QBN are",
                quote(line.text)
            )));
        }
    };
    let line = lines.expect("the sense")?;
    let sense = sense(line).ok_or_else(|| line.flaw("expected `minimize` or `maximize`"))?;
    let (line, token) = value(&mut lines, "the number of variables")?;
    let (mut builder, variables) = line.builder(token)?;

    if quadratic {
        let terms = count(&mut lines, "the number of quadratic terms")?;
        lines.entries(terms, |line| {
            let (i, j, weight) = line.entry(1, variables)?;
            line.add(&mut builder, i, j, weight / 2.0)
        })?;
    }
    let default = weight(&mut lines, "the default linear coefficient")?;
    let mut linear = vec![None; variables];
    let terms = count(&mut lines, "the number of linear coefficients")?;
    lines.entries(terms, |line| {
        let [index, value] = line.fields("i value")?;
        *linear[line.index(index, 1, variables)?].get_or_insert(0.0) += line.weight(value)?;
        Ok(())
    })?;
    for (index, weight) in linear.into_iter().enumerate() {
        builder.add(index, index, weight.unwrap_or(default))?;
    }
    builder.add_offset(weight(&mut lines, "the objective's constant")?)?;

    if let Some(first) = lines.clone().next() {
        match names(lines, variables) {
            Ok(None) => {}
            Ok(Some(labels)) => text.exact().and(Ok(builder.set_labels(labels)?))?,
            Err(_) => notes.push(format!(
                "line {}: what follows the objective is not a QPLIB tail and was ignored",
                first.number
            )),
        }
    }
    Ok(builder.build().with_sense(sense))
}

/// The variables' names, which come after a starting point that has no bearing on the objective.
fn names(mut lines: Lines, variables: usize) -> Parsed<Option<Vec<Label>>> {
    value(&mut lines, "the value for infinity")?;
    for _primal_and_dual in 0..2 {
        value(&mut lines, "a default")?;
        let values = count(&mut lines, "a count")?;
        lines.entries(values, |_| Ok(()))?;
    }
    let named = count(&mut lines, "the number of names")?;
    let mut labels = (named > 0).then(|| (0..variables).map(Label::from).collect::<Vec<_>>());
    if let Some(labels) = &mut labels {
        lines.entries(named, |line| {
            let [index, name] = line.fields("i name")?;
            labels[line.index(index, 1, variables)?] = name.into();
            Ok(())
        })?;
    }
    // The count of constraint names, if there is one.
    lines.next();
    lines.finish()?;
    Ok(labels)
}
