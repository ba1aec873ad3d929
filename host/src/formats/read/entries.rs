//! The four formats that are `n m` and then m entries: orlib, biqmac, qs and rudy.

use super::lines::{Line, Lines, comments};
use super::{Flaw, Parsed};
use crate::formats::Format;
use crate::problem::{Problem, ProblemBuilder, Sense};

pub(super) fn read(text: &str, format: Format, notes: &mut Vec<String>) -> Parsed<Problem> {
    let mut lines = Lines::new(text);
    let mut builder = instance(&mut lines, format, notes)?;
    lines.finish()?;
    let mut offsets = offsets(text);
    if let Some(line) = offsets.next() {
        if let Some(second) = offsets.next() {
            return Err(second.flaw("there is a second ObjectiveOffset"));
        }
        match format {
            Format::Qs => builder.add_offset(line.weight(line.text)?)?,
            _ => notes.push(format!("line {}: only --format qs adds this offset", line.number)),
        }
    }
    let sense = if format == Format::Rudy { Sense::Maximize } else { Sense::Minimize };
    Ok(builder.build().with_sense(sense))
}

/// The values of the `# ObjectiveOffset` comments.
pub(super) fn offsets(text: &str) -> impl Iterator<Item = Line<'_>> {
    const KEY: &str = "ObjectiveOffset";
    comments(text).filter_map(|line| {
        let (key, value) = line.text.split_at_checked(KEY.len())?;
        let text = value.trim_matches(|c: char| c.is_whitespace() || ":=,;".contains(c));
        key.eq_ignore_ascii_case(KEY).then_some(Line { text, ..line })
    })
}

/// Reads one instance and checks the others. A lone instance may go without the opening count.
pub(super) fn read_orlib(
    text: &str,
    wanted: Option<usize>,
    notes: &mut Vec<String>,
) -> Parsed<Problem> {
    let mut lines = Lines::new(text);
    let first = lines.clone().expect("the number of instances")?;
    let count = match first.split() {
        Some([count]) if first.split::<2>().is_none() => {
            lines.next();
            first.whole(count)?
        }
        _ => 1,
    };
    let wanted_index = check_instance(wanted, count)?;
    if wanted.is_none() && count > 1 {
        notes.push(format!("this is the first of {count} instances; --instance picks another"));
    }
    for _ in 0..wanted_index {
        skip_instance(&mut lines)?;
    }
    let builder = instance(&mut lines, Format::Orlib, notes)?;
    for _ in wanted_index + 1..count {
        skip_instance(&mut lines)?;
    }
    lines.finish()?;
    Ok(builder.build().with_sense(Sense::Maximize))
}

/// The index, from 0, of the instance that was asked for.
pub(super) fn check_instance(wanted: Option<usize>, count: usize) -> Parsed<usize> {
    match wanted.unwrap_or(1) {
        wanted if (1..=count).contains(&wanted) => Ok(wanted - 1),
        wanted => Err(Flaw::new(format!(
            "there is no instance {wanted}: the file holds {count}, counted from 1"
        ))),
    }
}

fn header<'a>(lines: &mut Lines<'a>) -> Parsed<(Line<'a>, &'a str, usize)> {
    let line = lines.expect("the header `variables entries`")?;
    let [variables, count] = line.fields("variables entries")?;
    Ok((line, variables, line.term_count(count)?))
}

fn skip_instance(lines: &mut Lines) -> Parsed<()> {
    let (header, variables, count) = header(lines)?;
    let variables = header.whole(variables)?;
    lines.entries(count, |line| line.entry(1, variables).map(drop))
}

fn instance(lines: &mut Lines, format: Format, notes: &mut Vec<String>) -> Parsed<ProblemBuilder> {
    let (header, variables, count) = header(lines)?;
    let (mut builder, variables) = header.builder(variables)?;
    let mut first_loop = None;
    lines.entries(count, |line| match (format, line.entry(1, variables)?) {
        (Format::Rudy, (i, j, _)) if i == j => {
            first_loop.get_or_insert(line.number);
            Ok(())
        }
        (Format::Rudy, (i, j, weight)) => {
            line.add(&mut builder, i, i, weight)?;
            line.add(&mut builder, j, j, weight)?;
            line.add(&mut builder, i, j, -2.0 * weight)
        }
        (_, (i, j, weight)) => {
            line.add(&mut builder, i, j, if i == j { weight } else { 2.0 * weight })
        }
    })?;
    if let Some(line) = first_loop {
        notes.push(format!(
            "line {line}: loops are never cut, so they add nothing; is this a biqmac matrix?"
        ));
    }
    Ok(builder)
}
