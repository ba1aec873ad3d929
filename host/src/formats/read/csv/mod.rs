//! A table that holds a square matrix or, under a header that says so, a list of terms.

mod cells;
mod square;
mod table;

use super::error::{Parsed, quote};
use super::terms::Terms;
use super::text::Text;
use crate::problem::{Label, MAX_TERMS, MAX_VARIABLES, Problem, Vartype};
use table::{Row, Table};

const END_NAMES: [[&str; 2]; 7] = [
    ["i", "j"],
    ["u", "v"],
    ["row", "col"],
    ["row", "column"],
    ["source", "target"],
    ["from", "to"],
    ["head", "tail"],
];
const WEIGHT_NAMES: [&str; 7] = ["value", "val", "weight", "bias", "coefficient", "coeff", "data"];

pub(super) fn read(text: &Text, notes: &mut Vec<String>) -> Parsed<Problem> {
    let table = Table::new(text.lossy(), notes)?;
    let first = table.first_row()?;
    let problem = match term_columns(&first) {
        Some(columns) => terms(&table, &first, columns, notes)?,
        None => square::read(&table, &first, notes)?,
    };
    if problem.labels().any(|label| label.is_string()) {
        text.exact()?;
    }
    Ok(problem)
}

/// Where a header puts the two ends and the weight, if it heads a list of terms.
fn term_columns(header: &Row) -> Option<[usize; 3]> {
    let find = |name: &str| header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    let (i, j) = END_NAMES.iter().find_map(|[i, j]| find(i).zip(find(j)))?;
    Some([i, j, WEIGHT_NAMES.into_iter().find_map(find)?])
}

fn terms(
    table: &Table,
    header: &Row,
    columns: [usize; 3],
    notes: &mut Vec<String>,
) -> Parsed<Problem> {
    let others = (0..header.cells.len()).filter(|column| !columns.contains(column));
    let others: Vec<String> = others.map(|column| quote(header.cell(column))).collect();
    if !others.is_empty() {
        notes.push(format!("line {}: ignored the columns {}", header.line, others.join(", ")));
    }
    let mut terms = Terms::default();
    for row in table.rows().skip(1) {
        let row = row?;
        if row.cells.len() > header.cells.len() {
            return Err(row.ragged(header.cells.len()));
        }
        let end = |column| match row.cell(column) {
            cell if table.is_word(cell) => Ok(cell.into()),
            _ => table.weight(&row, column).map(Label::from),
        };
        let (i, j, weight) = (end(columns[0])?, end(columns[1])?, table.weight(&row, columns[2])?);
        terms.push(i, j, weight).map_err(|cause| row.flaw(cause))?;
    }
    Ok(terms.into_builder(Vartype::Binary, notes)?.build())
}

/// The numbers of any table, without its titles, its header and its column of labels.
pub(super) fn numbers(text: &Text) -> Parsed<Vec<Vec<f64>>> {
    let table = Table::new(text.lossy(), &mut Vec::new())?;
    let first = table.first_row()?;
    let has_corner = first.cell(0).is_empty();
    let has_header = has_corner || first.cells.iter().all(|cell| table.is_word(cell));
    let rows = || table.rows().skip(usize::from(has_header));
    let labelled =
        |row: Parsed<Row>| row.is_ok_and(|row| row.cells.len() > 1 && table.is_word(row.cell(0)));
    let skip = usize::from(has_corner || rows().all(labelled));
    let mut numbers: Vec<Vec<f64>> = Vec::new();
    for row in rows() {
        let row = row?;
        let width = numbers.first().map_or(row.cells.len(), |above| skip + above.len());
        if row.cells.len() != width {
            return Err(row.ragged(width));
        } else if numbers.len() == MAX_VARIABLES || numbers.len() * width > MAX_TERMS {
            return Err(row.flaw(format!(
                "the table is larger than the limit of {MAX_VARIABLES} rows or {MAX_TERMS} cells"
            )));
        }
        numbers
            .push((skip..width).map(|column| table.weight(&row, column)).collect::<Parsed<_>>()?);
    }
    if numbers.is_empty() { Err(table::no_numbers()) } else { Ok(numbers) }
}
