//! Refusing overlong text at a glance. Parsing up to a limit can take seconds and a gigabyte.

use super::error::{Flaw, Parsed, Place};
use super::text::{count, line_at};
use crate::problem::MAX_TERMS;

/// The most bytes in a line or a JSON string. A row of the largest matrix fits, however spelt.
pub(super) const MAX_LINE: usize = 4 << 20;
const CHUNK: usize = 1 << 16;

pub(super) fn too_long(what: &str) -> String {
    format!("the {what} is longer than the limit of {} MiB", MAX_LINE >> 20)
}

pub(super) fn check_line_lengths(text: &str) -> Parsed<()> {
    let (text, mut start) = (text.as_bytes(), 0);
    while let Some(window) = text.get(start..=start + MAX_LINE) {
        match window.iter().rposition(|&byte| byte == b'\n') {
            Some(end) => start += end + 1,
            None => return Err(Place::Line(line_at(text, start)).flaw(too_long("line"))),
        }
    }
    Ok(())
}

/// For the formats in which no header gives a count to check.
pub(super) fn check_line_count(text: &str) -> Parsed<()> {
    match text.len() > MAX_TERMS && count(text.as_bytes(), b'\n') > MAX_TERMS {
        true => Err(Place::Line(MAX_TERMS + 1)
            .flaw(format!("there are more lines than the limit of {MAX_TERMS}"))),
        false => Ok(()),
    }
}

pub(super) fn check_json(text: &str) -> Parsed<()> {
    lists(text.as_bytes())?;
    strings(text)
}

fn strings(text: &str) -> Parsed<()> {
    let is_escaped =
        |at: usize| text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
    let mut quotes = text.match_indices('"').map(|(at, _)| at).filter(|&at| !is_escaped(at));
    while let Some(start) = quotes.next().filter(|start| start + MAX_LINE < text.len()) {
        if quotes.next().unwrap_or(text.len()) - start - 1 > MAX_LINE {
            return Err(Place::Line(line_at(text.as_bytes(), start)).flaw(too_long("string")));
        }
    }
    Ok(())
}

fn lists(text: &[u8]) -> Parsed<()> {
    if text.len() <= 2 * MAX_TERMS {
        return Ok(());
    }
    let is_bracket = |byte: &u8| matches!(byte, b'[' | b']');
    // The commas since the last bracket, which part the items of one list.
    let (mut lists, mut commas) = (0, 0);
    for chunk in text.chunks(CHUNK) {
        let opened = count(chunk, b'[');
        lists += opened;
        let (before, after) = match opened > 0 || chunk.contains(&b']') {
            true => (chunk.split(is_bracket).next(), chunk.rsplit(is_bracket).next()),
            false => (Some(chunk), None),
        };
        commas += count(before.unwrap_or_default(), b',');
        if commas >= MAX_TERMS || lists > MAX_TERMS {
            return Err(Flaw::new(format!(
                "there are more lists, or items in one list, than the limit of {MAX_TERMS}"
            )));
        }
        commas = after.map_or(commas, |after| count(after, b','));
    }
    Ok(())
}
