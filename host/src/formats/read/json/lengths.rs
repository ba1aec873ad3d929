//! Refusing overlong lists at a glance. Parsing up to the limit takes seconds and a gigabyte.

use crate::formats::read::error::{Flaw, Parsed};
use crate::formats::read::text::count;
use crate::problem::MAX_TERMS;

const CHUNK: usize = 1 << 16;

pub(super) fn check(text: &[u8]) -> Parsed<()> {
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
