//! Giving variables their indices in the order of first use.

use std::collections::HashMap;

use crate::problem::{MAX_VARIABLES, ProblemError};

/// Keys below this go in a table, which is several times as fast as hashing.
const TABULATED: usize = 2 * MAX_VARIABLES;

/// The keys are whole numbers of any size. An entry holds the index plus one, or 0 if unused.
#[derive(Default)]
pub(super) struct Numbering {
    small: Vec<u32>,
    large: HashMap<usize, u32>,
    keys: Vec<usize>,
}

impl Numbering {
    #[inline]
    pub fn index(&mut self, key: usize) -> Result<u32, ProblemError> {
        if (self.small.len()..TABULATED).contains(&key) {
            self.small.resize(key + 1, 0);
        }
        let entry = self.small.get_mut(key).unwrap_or_else(|| self.large.entry(key).or_default());
        if *entry == 0 {
            if self.keys.len() == MAX_VARIABLES {
                return Err(ProblemError::TooManyVariables(MAX_VARIABLES + 1));
            }
            self.keys.push(key);
            *entry = self.keys.len() as u32;
        }
        Ok(*entry - 1)
    }

    /// The key of each index.
    pub fn into_keys(self) -> Vec<usize> {
        self.keys
    }
}
