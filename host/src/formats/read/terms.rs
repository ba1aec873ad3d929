//! A list of terms whose ends are indices or labels.

use indexmap::IndexSet;

use super::error::{Parsed, quote};
use super::numbering::Numbering;
use crate::problem::{Label, MAX_TERMS, MAX_VARIABLES, ProblemBuilder, ProblemError, Vartype};

/// Added to a position in the list of names, to tell it from every index.
const NAMED: u32 = MAX_VARIABLES as u32;

/// If every end is a number, the numbers are indices. Otherwise all ends are labels, and the
/// variables come in the order of their first use.
#[derive(Default)]
pub(super) struct Terms {
    terms: Vec<([u32; 2], f64)>,
    names: IndexSet<Label>,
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
            None => match self.names.insert_full(label).0 {
                name @ ..MAX_VARIABLES => Ok(NAMED + name as u32),
                name => Err(ProblemError::TooManyVariables(name + 1).to_string()),
            },
        }
    }

    pub fn into_builder(
        mut self,
        vartype: Vartype,
        notes: &mut Vec<String>,
    ) -> Parsed<ProblemBuilder> {
        if let (Some(_), Some(name)) = (self.highest, self.names.first()) {
            let name = name.as_str().map_or_else(|| quote(&name.to_string()), quote);
            notes.push(format!("{name} is no index, so the numbers were taken as labels too"));
        }
        let labels = (!self.names.is_empty()).then(|| self.number_by_first_use()).transpose()?;
        let indexed = self.highest.map_or(0, |highest| highest as usize + 1);
        let mut builder = ProblemBuilder::new(vartype, labels.as_ref().map_or(indexed, Vec::len))?;
        for ([i, j], weight) in self.terms {
            builder.add(i as usize, j as usize, weight)?;
        }
        labels.map_or(Ok(()), |labels| builder.set_labels(labels))?;
        Ok(builder)
    }

    fn number_by_first_use(&mut self) -> Parsed<Vec<Label>> {
        let mut numbering = Numbering::default();
        for end in self.terms.iter_mut().flat_map(|(ends, _)| ends) {
            *end = numbering.index(*end as usize)?;
        }
        // Names were listed by first use too, so they come up in order.
        let mut names = std::mem::take(&mut self.names).into_iter();
        let label = |end| if end < NAMED as usize { Some(Label::from(end)) } else { names.next() };
        Ok(numbering.into_keys().into_iter().filter_map(label).collect())
    }
}
