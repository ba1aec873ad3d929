//! A table that holds a square matrix or, under a header that says so, a list of terms.

mod cells;
mod numbers;
mod square;
mod table;

use super::error::{Parsed, quote};
use super::lengths::check_line_count;
use super::terms::Terms;
use super::text::Text;
use crate::problem::{Label, Problem, Vartype};
pub(super) use numbers::numbers;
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
    check_line_count(text.lossy())?;
    let table = Table::new(text.lossy(), notes)?;
    let first = table.first_row()?;
    let problem = match term_columns(&first) {
        Some(columns) => terms(&table, &first, columns, notes)?,
        None => square::read(table, notes)?,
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
