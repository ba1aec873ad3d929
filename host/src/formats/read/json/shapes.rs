//! The two plain shapes: a matrix and a list of terms.

use std::cell::Cell;
use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};

use super::values::{Any, Name, Skipped, Weight};
use crate::formats::read::matrix::{self, MAX_ROWS, Matrix};
use crate::formats::read::terms::Terms;

pub(super) struct Rows;

impl<'de> Visitor<'de> for Rows {
    type Value = Matrix;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a square matrix: a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<Matrix, A::Error> {
        let mut matrix = Matrix::new(0).map_err(Error::custom)?;
        let mut count = 0;
        while rows.next_element_seed(Any(Row { matrix: &mut matrix, index: count }))?.is_some() {
            count += 1;
        }
        if count != matrix.size() && (count, matrix.size()) != (1, 0) {
            return Err(Error::custom(not_square(format!("{count} rows"), matrix.size())));
        }
        Ok(matrix)
    }
}

fn not_square(rows: String, columns: usize) -> String {
    let hint = if columns == 3 { r#"; a list of terms goes in {"terms": [...]}"# } else { "" };
    format!("the matrix is not square: it has {rows} of {columns} entries{hint}")
}

/// The first row sets the matrix's size.
struct Row<'a> {
    matrix: &'a mut Matrix,
    index: usize,
}

impl<'de> Visitor<'de> for Row<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a row of the matrix: a list of numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let mut row = Vec::with_capacity(self.matrix.size());
        while let Some(weight) = entries.next_element_seed(Any(Weight))? {
            if row.len() == MAX_ROWS {
                return Err(Error::custom(matrix::too_large()));
            }
            row.push(weight);
        }
        let size = self.matrix.size();
        if self.index == 0 {
            *self.matrix = Matrix::new(row.len()).map_err(Error::custom)?;
        } else if row.len() != size {
            return Err(Error::custom(format!(
                "the matrix is ragged: row {} has {} entries, but row 1 has {size}",
                self.index + 1,
                row.len()
            )));
        } else if self.index >= size {
            return Err(Error::custom(not_square(format!("more than {size} rows"), size)));
        }
        for (column, weight) in row.into_iter().enumerate() {
            self.matrix.add(self.index, column, weight);
        }
        Ok(())
    }
}

pub(super) struct TermList;

impl<'de> Visitor<'de> for TermList {
    type Value = Terms;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of terms [i, j, value]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Terms, A::Error> {
        let mut terms = Terms::default();
        let parts = Cell::new(0);
        while list.next_element_seed(Any(Term(&mut terms, Name(&parts))))?.is_some() {}
        Ok(terms)
    }
}

struct Term<'a>(&'a mut Terms, Name<'a>);

impl<'de> Visitor<'de> for Term<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a term [i, j, value]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let misshapen = || Error::custom("a term must have three items: [i, j, value]");
        let i = items.next_element_seed(Any(self.1))?.ok_or_else(misshapen)?;
        let j = items.next_element_seed(Any(self.1))?.ok_or_else(misshapen)?;
        let weight = items.next_element_seed(Any(Weight))?.ok_or_else(misshapen)?;
        if items.next_element::<Skipped>()?.is_some() {
            return Err(misshapen());
        }
        self.0.push(i, j, weight).map_err(Error::custom)
    }
}
