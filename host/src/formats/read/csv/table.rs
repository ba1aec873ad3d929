//! Tables as spreadsheets, pandas and `numpy.savetxt` write them.

use std::borrow::Cow;

use super::cells;
use crate::formats::read::error::{Flaw, Parsed, Place, quote};
use crate::formats::read::number;

/// The most lines of title above a table.
const MAX_TITLES: usize = 8;

/// A text, and what it shows of its own dialect.
pub(super) struct Table<'a> {
    text: &'a str,
    separator: char,
    /// Rows of one word that stand above the table.
    titles: usize,
    /// Empty columns on its left.
    margin: usize,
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
    pub fn new(text: &'a str, notes: &mut Vec<String>) -> Parsed<Self> {
        let separator = cells::separator(text);
        let mut table = Self {
            text,
            separator,
            titles: 0,
            margin: 0,
            decimal_comma: false,
            comma_settled: false,
        };
        let opening = table.rows().take(MAX_TITLES + 2).collect::<Parsed<Vec<_>>>()?;
        let is_title = |row: &&Row| row.cells.len() == 1 && table.is_word(row.cell(0));
        let titles = opening.iter().take(MAX_TITLES).take_while(is_title).count();
        if opening.get(titles).is_some_and(|row| row.cells.len() > 1) {
            table.titles = titles;
            let note =
                |row: &Row| format!("line {}: took {} for a title", row.line, quote(row.cell(0)));
            notes.extend(opening[..titles].iter().map(note));
        }
        table.margin = opening[table.titles..].iter().map(Row::indent).min().unwrap_or(0);
        if text.contains(if separator == ',' { '"' } else { ',' }) {
            table.find_decimal_mark()?;
        }
        Ok(table)
    }

    fn find_decimal_mark(&mut self) -> Parsed<()> {
        for row in self.rows() {
            for cell in row?.cells.iter().filter(|cell| cell.contains(',')) {
                let comma_is_last =
                    cell.rfind(',') > cell.rfind('.') && cell.find(',') == cell.rfind(',');
                if comma_is_last && number::localised(cell).is_some() {
                    self.decimal_comma = true;
                    if !number::may_group(cell, ',') {
                        self.comma_settled = true;
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = Parsed<Row<'a>>> + use<'a> {
        let Self { text: mut rest, separator, margin, .. } = *self;
        let mut next_line = 1;
        let rows = std::iter::from_fn(move || {
            while !rest.is_empty() {
                let line = next_line;
                let record = cells::take_record(&mut rest, separator);
                next_line += 1 + record.matches('\n').count();
                if cells::is_remark(record, separator) {
                    continue;
                }
                match cells::split(record, separator) {
                    Ok(cells) if cells.is_empty() => {}
                    Ok(cells) => return Some(Ok(Row { line, cells })),
                    Err(cause) => return Some(Err(Place::Line(line).flaw(cause))),
                }
            }
            None
        });
        rows.skip(self.titles).map(move |row| {
            let mut row = row?;
            if row.indent() < margin {
                return Err(row.flaw("the table is ragged: this row starts left of those above"));
            }
            row.cells.drain(..margin);
            Ok(row)
        })
    }

    pub fn first_row(&self) -> Parsed<Row<'a>> {
        self.rows().next().unwrap_or_else(|| Err(no_numbers()))
    }

    /// Whether a cell is neither empty nor meant as a number.
    pub fn is_word(&self, cell: &str) -> bool {
        !cell.is_empty() && number::parse(cell).or_else(|| number::localised(cell)).is_none()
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
            None => number::localised(cell)
                .ok_or_else(|| number::not_a_number(cell))
                .and_then(number::checked),
        };
        weight.map_err(|cause| Place::Column(row.line, self.margin + column + 1).flaw(cause))
    }
}

pub(super) fn no_numbers() -> Flaw {
    Place::Line(1).flaw("the table holds no numbers")
}

impl Row<'_> {
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    fn indent(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    pub fn flaw(&self, cause: impl std::fmt::Display) -> Flaw {
        Place::Line(self.line).flaw(cause)
    }

    pub fn ragged(&self, expected: usize) -> Flaw {
        let found = self.cells.len();
        self.flaw(format!(
            "the table is ragged: expected {expected} cells in this row, found {found}"
        ))
    }
}
