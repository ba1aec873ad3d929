//! qbsolv's text format.

use super::error::{Parsed, Place};
use super::lines::{Line, Lines};
use crate::problem::Problem;

const HEADER: &str = "p qubo 0 variables diagonals couplers";

pub(super) fn is_comment(line: &Line) -> bool {
    line.text.starts_with(['c', 'C'])
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Parsed<Problem> {
    let mut lines = Lines::new(text);
    let header = lines.find(|line| !is_comment(line));
    let header = header.ok_or_else(|| lines.cut_off(format!("the header `{HEADER}`")))?;
    let [p, qubo, _topology, variables, diagonals, couplers] = header.fields(HEADER)?;
    if !p.eq_ignore_ascii_case("p") || !qubo.eq_ignore_ascii_case("qubo") {
        return Err(header.flaw(format!("expected `{HEADER}`")));
    }
    let declared = [header.term_count(diagonals)?, header.term_count(couplers)?];
    let (mut builder, variables) = header.builder(variables)?;

    let mut found = [0, 0];
    let mut listed = Vec::new();
    let mut ends_in_coupler = false;
    for line in lines.by_ref().filter(|line| !is_comment(line)) {
        let (i, j, weight) = line.entry(0, variables)?;
        line.add(&mut builder, i, j, weight)?;
        listed.push((i as u32, j as u32, line.number as u32));
        ends_in_coupler = i != j;
        let kind = usize::from(ends_in_coupler);
        found[kind] += 1;
        if found[kind] > declared[kind] {
            let (count, name) = (declared[kind], ["diagonal entries", "couplers"][kind]);
            return Err(line.flaw(format!("the header declares only {count} {name}")));
        }
    }
    refuse_repeats(listed)?;

    // qubolite declares every diagonal entry and then leaves out the zeros.
    let by_qubolite = text.lines().take(header.number).any(|line| line.contains("qubolite"));
    let zeros_left_out = declared[0] == variables && (by_qubolite || ends_in_coupler);
    if found[1] < declared[1] {
        return Err(lines.cut_off(format!("coupler {} of {}", found[1] + 1, declared[1])));
    } else if found[0] < declared[0] && !zeros_left_out {
        return Err(lines.cut_off(format!("diagonal entry {} of {}", found[0] + 1, declared[0])));
    } else if found[0] < declared[0] && !by_qubolite {
        notes.push(format!(
            "line {}: {} of {variables} diagonal entries are listed; the others count as zero",
            header.number, found[0]
        ));
    }
    Ok(builder.build())
}

/// qbsolv keeps the last of two equal pairs and other readers add them, so neither is safe.
fn refuse_repeats(mut listed: Vec<(u32, u32, u32)>) -> Parsed<()> {
    listed.sort_unstable();
    match listed.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
        Some(&[(i, j, first), (.., second)]) => Err(Place::Line(second as usize).flaw(format!(
            "the entry {i} {j} is a duplicate of line {first}: it may replace that one or add to \
             it, and the format allows neither"
        ))),
        _ => Ok(()),
    }
}
