//! A list of terms whose ends are indices or labels.

use std::collections::HashMap;

use super::error::{Parsed, quote};
use crate::problem::{Label, MAX_TERMS, MAX_VARIABLES, ProblemBuilder, ProblemError, Vartype};

/// Marks an end as a position in the list of names.
const NAMED: u32 = 1 << 31;

/// If every end is a number, the numbers are indices. Otherwise all ends are labels, and the
/// variables come in the order of their first use.
#[derive(Default)]
pub(super) struct Terms {
    terms: Vec<([u32; 2], f64)>,
    names: HashMap<Label, u32>,
    highest: Option<u32>,
}

pub(super) fn index(value: f64) -> Result<u32, String> {
    if value.fract() != 0.0 {
        Err(format!("the index {value:?} is not a whole number"))
    } else if (0.0..MAX_VARIABLES as f64).contains(&value) {
        Ok(value as u32)
    } else {
        let shown = if value.abs() < 1e18 { value.to_string() } else { format!("{value:e}") };
        Err(format!(
            "index {shown} is out of range: the limit is {MAX_VARIABLES} variables, counted from 0"
        ))
    }
}

impl Terms {
    #[inline]
    pub fn push(&mut self, i: Label, j: Label, weight: f64) -> Result<(), String> {
        if self.terms.len() == MAX_TERMS {
            return Err(ProblemError::TooManyTerms.to_string());
        }
        let ends = [self.end(i)?, self.end(j)?];
        self.terms.push((ends, weight));
        Ok(())
    }

    #[inline]
    fn end(&mut self, label: Label) -> Result<u32, String> {
        match label.as_f64() {
            Some(number) => {
                let index = index(number)?;
                self.highest = self.highest.max(Some(index));
                Ok(index)
            }
            None if label.is_null() || label.is_boolean() => {
                Err(format!("{label} is neither an index nor a label"))
            }
            None => {
                let next = self.names.len();
                match *self.names.entry(label).or_insert(next as u32) {
                    name if (name as usize) < MAX_VARIABLES => Ok(name | NAMED),
                    _ => Err(ProblemError::TooManyVariables(next + 1).to_string()),
                }
            }
        }
    }

    pub fn into_builder(
        mut self,
        vartype: Vartype,
        notes: &mut Vec<String>,
    ) -> Parsed<ProblemBuilder> {
        if let (Some(_), Some((name, _))) =
            (self.highest, self.names.iter().min_by_key(|name| name.1))
        {
            let name = name.as_str().map_or_else(|| quote(&name.to_string()), quote);
            notes.push(format!("{name} is no index, so the numbers were taken as labels too"));
        }
        let labels = (!self.names.is_empty()).then(|| self.number_by_first_use());
        let indexed = self.highest.map_or(0, |highest| highest as usize + 1);
        let mut builder = ProblemBuilder::new(vartype, labels.as_ref().map_or(indexed, Vec::len))?;
        for ([i, j], weight) in self.terms {
            builder.add(i as usize, j as usize, weight)?;
        }
        labels.map_or(Ok(()), |labels| builder.set_labels(labels))?;
        Ok(builder)
    }

    fn number_by_first_use(&mut self) -> Vec<Label> {
        let mut names: HashMap<_, _> =
            self.names.drain().map(|(name, at)| (at | NAMED, name)).collect();
        let mut indices = HashMap::new();
        let mut labels = Vec::new();
        for end in self.terms.iter_mut().flat_map(|(ends, _)| ends) {
            *end = *indices.entry(*end).or_insert_with(|| {
                labels.push(names.remove(end).unwrap_or_else(|| Label::from(*end)));
                labels.len() as u32 - 1
            });
        }
        labels
    }
}
