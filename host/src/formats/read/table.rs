//! Tables as spreadsheets, pandas and `numpy.savetxt` write them.

use std::borrow::Cow;

use super::error::{Flaw, Parsed, Place};
use super::matrix::MAX_ROWS;
use super::number;
use super::text::Text;
use crate::problem::{MAX_TERMS, MAX_VARIABLES};

/// A matrix's columns and one of labels.
const MAX_COLUMNS: usize = MAX_ROWS + 1;

/// A text, its separator and its decimal mark.
pub(super) struct Table<'a> {
    text: &'a str,
    /// A blank stands for any run of blanks.
    separator: char,
    decimal_comma: bool,
    /// Whether some number shows that commas do not group thousands.
    comma_settled: bool,
}

/// A row that is neither blank nor a comment, without its trailing empty cells.
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        let mut table =
            Self { text, separator: separator(text), decimal_comma: false, comma_settled: false };
        if text.contains(if table.separator == ',' { '"' } else { ',' }) {
            for row in table.rows() {
                let row = row?;
                let with_comma =
                    |cell: &&Cow<str>| cell.contains(',') && with_decimal_comma(cell).is_some();
                for cell in row.cells.iter().filter(with_comma) {
                    table.decimal_comma = true;
                    table.comma_settled |= !number::may_group(cell, ',');
                }
                if table.comma_settled {
                    break;
                }
            }
        }
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Parsed<Row<'a>>> + use<'a> {
        let (mut rest, separator, mut next_line) = (self.text, self.separator, 1);
        std::iter::from_fn(move || {
            while !rest.is_empty() {
                let line = next_line;
                let record = take_record(&mut rest, separator);
                next_line += 1 + record.matches('\n').count();
                if is_remark(record, separator) {
                    continue;
                }
                match split(record, separator) {
                    Ok(cells) if cells.is_empty() => {}
                    Ok(cells) => return Some(Ok(Row { line, cells })),
                    Err(cause) => return Some(Err(Place::Line(line).flaw(cause))),
                }
            }
            None
        })
    }

    /// Whether a cell is meant as a number, even one that will be refused.
    pub fn is_number(&self, cell: &str) -> bool {
        number::parse(cell).or_else(|| with_decimal_comma(cell)).is_some()
    }

    /// The number in a cell.
    #[inline]
    pub fn weight(&self, row: &Row, column: usize) -> Parsed<f64> {
        let cell = row.cell(column);
        let weight = match number::parse(cell) {
            Some(_) if self.decimal_comma && number::may_group(cell, '.') => {
                Err(number::ambiguous(cell))
            }
            Some(weight) => number::checked(weight),
            None if cell.is_empty() => Err("the cell is empty".into()),
            None if !self.comma_settled && number::may_group(cell, ',') => {
                Err(number::ambiguous(cell))
            }
            None => with_decimal_comma(cell)
                .ok_or_else(|| number::not_a_number(cell))
                .and_then(number::checked),
        };
        weight.map_err(|cause| Place::Column(row.line, column + 1).flaw(cause))
    }
}

impl Row<'_> {
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn flaw(&self, cause: impl std::fmt::Display) -> Flaw {
        Place::Line(self.line).flaw(cause)
    }

    pub fn ragged(&self, expected: usize) -> Flaw {
        let found = self.cells.len();
        self.flaw(format!("the table is ragged: this row has {found} cells, not {expected}"))
    }
}

fn with_decimal_comma(cell: &str) -> Option<f64> {
    number::parse(&cell.replace(',', "."))
}

/// Excel's `sep=` line or a comment. A label may start with `#` too, but numbers follow it.
fn is_remark(record: &str, separator: char) -> bool {
    let record = record.trim();
    let labelled_row = || {
        let mut cells = record.split(separator).skip(1).peekable();
        separator != ' '
            && cells.peek().is_some()
            && cells.all(|cell| with_decimal_comma(cell.trim()).is_some())
    };
    (record.starts_with("sep=") && record.len() <= 5)
        || (record.starts_with('#') && !labelled_row())
}

/// The separator that the last row uses. That row is data, whatever titles stand above it.
fn separator(text: &str) -> char {
    let is_data = |line: &&str| {
        line.contains(|c: char| c.is_ascii_digit()) && !line.trim_start().starts_with('#')
    };
    let last = text.lines().rev().find(is_data).unwrap_or_default();
    let unquoted = || last.split('"').step_by(2).map(str::trim);
    let parted_by_blanks = || {
        let mut fields = last.split_whitespace();
        fields.clone().nth(1).is_some()
            && fields.all(|field| {
                !field.starts_with(',')
                    && !field.ends_with(',')
                    && with_decimal_comma(field).is_some()
            })
    };
    match [';', '\t', '|', ','].into_iter().find(|&mark| unquoted().any(|part| part.contains(mark)))
    {
        Some('\t') if last.contains(",\t") || last.contains("\t,") => ',',
        Some(',') if parted_by_blanks() => ' ',
        Some(mark) => mark,
        None if last.contains('\t') => '\t',
        None if last.trim().contains(' ') => ' ',
        None => ',',
    }
}

/// Takes one line, or several where a quoted cell holds line breaks.
fn take_record<'a>(rest: &mut &'a str, separator: char) -> &'a str {
    let mut end = rest.find('\n').unwrap_or(rest.len());
    if rest[..end].contains('"') && !rest.starts_with('#') {
        let (mut quoted, mut may_open) = (false, true);
        let line_end = rest.bytes().position(|byte| {
            match byte {
                b'"' if quoted || may_open => (quoted, may_open) = (!quoted, true),
                b' ' => may_open |= separator == ' ',
                _ => may_open = byte == separator as u8,
            }
            byte == b'\n' && !quoted
        });
        end = line_end.unwrap_or(rest.len());
    }
    let record = &rest[..end];
    *rest = rest.get(end + 1..).unwrap_or_default();
    record
}

fn split(record: &str, separator: char) -> Result<Vec<Cow<'_, str>>, String> {
    let ends_cell = |c: char| c == separator || (separator == ' ' && c.is_whitespace());
    let is_padding = |c: char| c.is_whitespace() && (c != separator || c == ' ');
    let mut rest = record.trim_end_matches(|c: char| c == separator || c.is_whitespace());
    let mut cells = Vec::new();
    while !rest.is_empty() {
        if cells.len() == MAX_COLUMNS {
            return Err(format!("there are more columns than the limit of {MAX_ROWS}"));
        }
        rest = rest.trim_start_matches(is_padding);
        let quoted = match rest.strip_prefix('"') {
            Some(inside) => {
                let (cell, after) = unquote(inside).ok_or("a quote is never closed")?;
                rest = after;
                Some(cell)
            }
            None => None,
        };
        let (plain, after) = rest.split_once(ends_cell).unwrap_or((rest, ""));
        rest = after;
        cells.push(match (quoted, plain.trim()) {
            (None, plain) => plain.into(),
            (Some(cell), "") if number::parse(cell.trim()).is_some() => {
                cell.trim().to_owned().into()
            }
            (Some(cell), "") => cell.into(),
            (Some(_), _) => return Err("text follows a closing quote".into()),
        });
    }
    while cells.pop_if(|cell: &mut Cow<str>| cell.is_empty()).is_some() {}
    Ok(cells)
}

/// The text up to the closing quote, and what follows it. Two quotes stand for one.
fn unquote(mut rest: &str) -> Option<(String, &str)> {
    let mut cell = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        cell.push_str(part);
        match after.strip_prefix('"') {
            Some(after) => rest = after,
            None => return Some((cell, after)),
        }
        cell.push('"');
    }
}

/// The numbers of a table, without its header and its column of labels.
pub(super) fn numbers(text: &Text) -> Parsed<Vec<Vec<f64>>> {
    let table = Table::new(text.lossy())?;
    let is_header =
        |row: &Row| row.cell(0).is_empty() || !row.cells.iter().any(|cell| table.is_number(cell));
    let mut rows = table.rows().peekable();
    let header = rows.next_if(|row| row.as_ref().is_ok_and(is_header)).transpose()?;
    let mut labelled = header.is_some_and(|header| header.cell(0).is_empty()).then_some(true);
    let mut numbers: Vec<Vec<f64>> = Vec::new();
    for row in rows {
        let row = row?;
        let first = usize::from(
            *labelled.get_or_insert(row.cells.len() > 1 && !table.is_number(row.cell(0))),
        );
        let width = numbers.first().map_or(row.cells.len(), |above| first + above.len());
        if row.cells.len() != width {
            return Err(row.ragged(width));
        } else if numbers.len() == MAX_VARIABLES || numbers.len() * width > MAX_TERMS {
            return Err(row.flaw(format!(
                "the table is larger than the limit of {MAX_VARIABLES} rows or {MAX_TERMS} cells"
            )));
        }
        numbers
            .push((first..width).map(|column| table.weight(&row, column)).collect::<Parsed<_>>()?);
    }
    if numbers.is_empty() {
        return Err(Place::Line(1).flaw("the table holds no numbers"));
    }
    Ok(numbers)
}
