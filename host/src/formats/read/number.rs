//! Numbers as programs and people write them.

use super::error::quote;
use crate::problem::{MAX_WEIGHT, ProblemError};

/// A weight within the limit, or the reason why it is not.
#[inline]
pub(super) fn checked(weight: f64) -> Result<f64, String> {
    match weight {
        _ if weight.abs() <= MAX_WEIGHT => Ok(weight),
        _ if weight.is_finite() => Err(ProblemError::TooLarge(weight).to_string()),
        _ => Err(not_finite(weight)),
    }
}

#[cold]
pub(super) fn not_finite(weight: f64) -> String {
    let name = if weight.is_nan() { "NaN" } else { "infinity" };
    format!("{name} is not a finite number, so it cannot be a weight")
}

/// The value of a number with a decimal point, which may be NaN or infinite.
#[inline]
pub(super) fn parse(token: &str) -> Option<f64> {
    // A typeset minus sign, and the exponent mark of Fortran.
    let respelt = || token.replace('\u{2212}', "-").replace(['D', 'd'], "e").parse().ok();
    token.parse().ok().or_else(respelt)
}

pub(super) fn with_decimal_comma(token: &str) -> Option<f64> {
    parse(&token.replace(',', "."))
}

/// A number whose thousands are grouped in a way that cannot be a decimal mark, without the
/// grouping: `1,250.5`, `1.250,5`, `1,250,000` or `1 250`.
fn ungrouped(token: &str) -> Option<String> {
    let unsigned = token.trim_start_matches(['+', '-', '\u{2212}']);
    let mark = unsigned.chars().find(|c| !c.is_ascii_digit())?;
    let decimal_at = unsigned.find(|c: char| !c.is_ascii_digit() && c != mark);
    let mut groups = unsigned[..decimal_at.unwrap_or(unsigned.len())].split(mark);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()));
    let plain = token.replace(mark, "");
    let fits = leads && ",.' \u{a0}\u{202f}".contains(mark) && groups.all(|group| group.len() == 3);
    (fits && !may_group(token, ',') && !may_group(token, '.')).then_some(plain)
}

/// The value of a number in any locale's spelling.
pub(super) fn localised(token: &str) -> Option<f64> {
    with_decimal_comma(token).or_else(|| with_decimal_comma(&ungrouped(token)?))
}

/// Whether `mark` could as well group thousands as start the decimals, as in `1,250`.
pub(super) fn may_group(token: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    token.trim_start_matches(['+', '-', '\u{2212}']).split_once(mark).is_some_and(
        |(whole, rest)| {
            let grouped = (1..=3).contains(&whole.len()) && rest.len() == 3;
            grouped && !whole.starts_with('0') && digits(whole) && digits(rest)
        },
    )
}

pub(super) fn ambiguous(token: &str) -> String {
    let (decimal, whole) = (token.replace(',', "."), token.replace([',', '.'], ""));
    format!(
        "{token} may mean {decimal} or {whole}; save the numbers without thousands separators, with a decimal point"
    )
}

/// A weight in a line of text. A decimal comma is taken where it can mean nothing else.
#[inline]
pub(super) fn weight(token: &str) -> Result<f64, String> {
    match parse(token) {
        Some(weight) => checked(weight),
        None if may_group(token, ',') => Err(ambiguous(token)),
        None => checked(localised(token).ok_or_else(|| not_a_number(token))?),
    }
}

pub(super) fn not_a_number(token: &str) -> String {
    format!("{} is not a number", quote(token))
}

/// An index or a count. `numpy.savetxt` writes those as floats.
#[inline]
pub(super) fn whole(token: &str) -> Result<usize, String> {
    token.parse().or_else(|_| match parse(token) {
        Some(value) if value < 0.0 => {
            Err(format!("{} is out of range: it is negative", quote(token)))
        }
        Some(value) if value >= 2f64.powi(53) => {
            Err(format!("{} is beyond every limit", quote(token)))
        }
        Some(value) if value.fract() == 0.0 => Ok(value as usize),
        _ => Err(format!("{} is not a whole number", quote(token))),
    })
}
