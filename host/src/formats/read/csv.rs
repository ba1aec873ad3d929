//! A table that holds a square matrix or, under a header that says so, a list of terms.

use std::collections::HashMap;

use super::error::{Parsed, Place, quote};
use super::matrix::Matrix;
use super::table::{Row, Table};
use super::terms::Terms;
use super::text::Text;
use crate::problem::{Label, Problem, Vartype};

const END_NAMES: [[&str; 2]; 7] = [
    ["i", "j"],
    ["u", "v"],
    ["row", "col"],
    ["row", "column"],
    ["source", "target"],
    ["from", "to"],
    ["head", "tail"],
];
const WEIGHT_NAMES: [&str; 8] =
    ["value", "val", "weight", "bias", "coefficient", "coeff", "q", "data"];

pub(super) fn read(text: &Text, notes: &mut Vec<String>) -> Parsed<Problem> {
    let table = Table::new(text.lossy())?;
    let titles = count_titles(&table, notes)?;
    let rows = || table.rows().skip(titles);
    let first =
        rows().next().ok_or_else(|| Place::Line(1).flaw("the table holds no numbers"))??;
    let problem = match is_term_header(&first) {
        true => terms(&table, rows().skip(1))?,
        false => matrix(&table, Layout::of(&table, first, rows().skip(1))?, rows(), notes)?,
    };
    if problem.labels().any(|label| label.is_string()) {
        text.exact()?;
    }
    Ok(problem)
}

/// The lines of one cell of text that stand above wider rows.
fn count_titles(table: &Table, notes: &mut Vec<String>) -> Parsed<usize> {
    const MOST: usize = 8;
    let opening = table.rows().take(MOST + 2).collect::<Parsed<Vec<_>>>()?;
    let is_title = |row: &&Row| row.cells.len() == 1 && !table.is_number(row.cell(0));
    let titles = opening.iter().take(MOST).take_while(is_title).count();
    if opening.get(titles).is_none_or(|row| row.cells.len() == 1) {
        return Ok(0);
    }
    let note = |row: &Row| format!("line {}: took {} for a title", row.line, quote(row.cell(0)));
    notes.extend(opening[..titles].iter().map(note));
    Ok(titles)
}

fn is_term_header(row: &Row) -> bool {
    let is = |column, name: &str| row.cell(column).eq_ignore_ascii_case(name);
    row.cells.len() == 3
        && END_NAMES.iter().any(|[i, j]| is(0, i) && is(1, j))
        && WEIGHT_NAMES.iter().any(|name| is(2, name))
}

/// A whole number is a label of its own kind, as pandas and dimod have it.
fn label(cell: &str) -> Label {
    let number = cell.parse::<i64>().ok().filter(|number| number.to_string() == cell);
    number.map_or_else(|| cell.into(), Label::from)
}

fn terms<'a>(table: &Table, rows: impl Iterator<Item = Parsed<Row<'a>>>) -> Parsed<Problem> {
    let mut terms = Terms::default();
    for row in rows {
        let row = row?;
        if row.cells.len() != 3 {
            return Err(row.ragged(3));
        }
        let end = |column| match row.cell(column) {
            cell if cell.is_empty() || table.is_number(cell) => {
                table.weight(&row, column).map(Label::from)
            }
            cell => Ok(cell.into()),
        };
        terms.push(end(0)?, end(1)?, table.weight(&row, 2)?).map_err(|cause| row.flaw(cause))?;
    }
    Ok(terms.into_builder(Vartype::Binary)?.build())
}

/// What surrounds the numbers of a matrix.
struct Layout {
    size: usize,
    header: Option<Vec<Label>>,
    row_labels: bool,
}

impl Layout {
    fn of<'a>(
        table: &Table,
        first: Row,
        mut below: impl Iterator<Item = Parsed<Row<'a>>>,
    ) -> Parsed<Self> {
        let is_text = |cell: &str| !cell.is_empty() && !table.is_number(cell);
        let second = below.next().transpose()?;
        let width = first.cells.len();
        let Some(second) = second else {
            let row_labels = width > 1 && is_text(first.cell(0));
            return Ok(Self { size: width - usize::from(row_labels), header: None, row_labels });
        };
        let counts_from = |start: usize| {
            first.cells.iter().zip(start..).all(|(cell, count)| *cell == count.to_string())
        };
        // One word among numbers is a slip in a row of data, unless the rows below are labelled.
        let words = first.cells.iter().filter(|cell| is_text(cell)).count();
        let has_header = first.cell(0).is_empty()
            || words == width
            || words > 1
            || (is_text(first.cell(width - 1)) && is_text(second.cell(0)))
            || (is_text(first.cell(0))
                && (1..width).all(|column| !first.cell(column).is_empty())
                && second.cell(0) == first.cell(1))
            || ((counts_from(0) || counts_from(1)) && 1 + below.take(width + 1).count() == width);
        let data = if has_header { &second } else { &first };
        let has_corner = has_header
            && (first.cell(0).is_empty()
                || second.cell(0) == first.cell(1) && is_text(first.cell(0)));
        let row_labels =
            has_corner || is_text(data.cell(0)) && (has_header || is_text(second.cell(0)));
        if !has_header {
            // The first row of a lower triangle is short, so there the rows give the size.
            let size = match width == 1 + usize::from(row_labels) && second.cells.len() == width + 1
            {
                true => table
                    .rows()
                    .filter(|row| row.as_ref().is_ok_and(|row| row.line >= first.line))
                    .count(),
                false => width - usize::from(row_labels),
            };
            return Ok(Self { size, header: None, row_labels });
        }
        // R leaves out the corner above the labels.
        let corner = usize::from(
            has_corner
                || (row_labels && second.cells.len() <= width && second.cell(0) != first.cell(0)),
        );
        let header: Vec<Label> = first.cells[corner..].iter().map(|cell| label(cell)).collect();
        Ok(Self { size: header.len(), header: Some(header), row_labels })
    }
}

fn matrix<'a>(
    table: &Table,
    layout: Layout,
    mut rows: impl Iterator<Item = Parsed<Row<'a>>>,
    notes: &mut Vec<String>,
) -> Parsed<Problem> {
    let Layout { size, header, row_labels } = layout;
    let mut last = 1;
    if header.is_some() {
        last = rows.next().transpose()?.map_or(1, |row| row.line);
    }
    let top = Place::Line(last);
    if let (Some(header), false) = (&header, row_labels)
        && header.iter().all(Label::is_number)
    {
        notes.push(format!("line {last}: took this row for the columns' numbers"));
    }
    let mut matrix = Matrix::new(size).map_err(|cause| top.flaw(cause))?;
    let mut columns: HashMap<&Label, usize> = HashMap::new();
    for (label, column) in header.iter().flatten().zip(0..) {
        if columns.insert(label, column).is_some() {
            return Err(top.flaw(format!("the label {} appears twice", quote(&label.to_string()))));
        }
    }
    let skip = usize::from(row_labels);
    let mut labels = Vec::new();
    let mut blank_side = None;
    let mut count = 0;
    for row in rows {
        let row = row?;
        last = row.line;
        if count == size {
            return Err(not_square(last, format!("more than {size}"), size));
        } else if row.cells.len() > skip + size {
            return Err(row.ragged(skip + size));
        }
        // Rows may come in another order than columns, or be merely numbered.
        let name = label(row.cell(0));
        let index = match header.is_some() && row_labels {
            true => match columns.remove(&name) {
                Some(index) if labels.is_empty() => index,
                None if name.is_number() && columns.len() == size => count,
                _ => {
                    return Err(row
                        .flaw(format!("the row {} has no column of its own", quote(row.cell(0)))));
                }
            },
            false => count,
        };
        if row_labels && columns.len() == header.as_ref().map_or(0, Vec::len) {
            labels.push(name);
        }
        // Cells may be blank only where a whole triangle is.
        let blank = |column: usize| row.cell(skip + column).is_empty();
        let sides = [0..index, index + 1..size];
        if count == 0 || (count == 1 && blank_side.is_none()) {
            let side = &sides[1 - count];
            blank_side = (!side.is_empty() && side.clone().all(blank)).then_some(1 - count);
        }
        let left_blank = blank_side.map_or(0..0, |side| sides[side].clone());
        if left_blank.clone().any(|column| !blank(column)) {
            return Err(row.flaw(
                "the table is ragged: the rows above leave a triangle empty, but this one does not",
            ));
        }
        for column in (0..size).filter(|column| !left_blank.contains(column)) {
            if skip + column >= row.cells.len() {
                return Err(row.ragged(skip + size));
            }
            matrix.add(index, column, table.weight(&row, skip + column)?);
        }
        count += 1;
    }
    if count < size {
        return Err(not_square(last, format!("only {count}"), size));
    }
    let mut builder = matrix.into_builder()?;
    if let Some(labels) = header.or(row_labels.then_some(labels)) {
        builder.set_labels(labels).map_err(|error| top.flaw(error))?;
    }
    Ok(builder.build())
}

fn not_square(line: usize, rows: String, columns: usize) -> super::Flaw {
    let hint = if columns == 3 { "; a list of terms needs the header i,j,value" } else { "" };
    Place::Line(line)
        .flaw(format!("the matrix is not square: it has {columns} columns and {rows} rows{hint}"))
}
