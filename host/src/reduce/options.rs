//! The choices that callers make, and their names on the command line.

use std::fmt;
use std::str::FromStr;

/// A name that is none of the choices.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{given}` is not one of {choices}")]
pub struct UnknownName {
    given: String,
    choices: String,
}

/// Gives an enum `FromStr` and `Display` from one table of names.
macro_rules! named {
    ($type:ty { $($name:literal => $value:expr),+ $(,)? }) => {
        impl $type {
            const NAMES: &[(&str, Self)] = &[$(($name, $value)),+];
        }

        impl FromStr for $type {
            type Err = UnknownName;

            fn from_str(text: &str) -> Result<Self, UnknownName> {
                let found = Self::NAMES.iter().find(|(name, _)| *name == text);
                found.map(|&(_, value)| value).ok_or_else(|| UnknownName {
                    given: text.into(),
                    choices: [$($name),+].join(", "),
                })
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                let found = Self::NAMES.iter().find(|(_, value)| value == self);
                formatter.pad(found.ok_or(fmt::Error)?.0)
            }
        }
    };
}

/// How the next entry to move is chosen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// The move that lowers the range most.
    Greedy,
    /// A move drawn at random.
    Random,
    /// The move from which `Greedy` ends lowest.
    #[default]
    Rollout,
    /// The best sequence of the first few moves, by branch and bound, and then `Greedy`.
    Bnb,
}

named!(Policy {
    "greedy" => Self::Greedy,
    "random" => Self::Random,
    "rollout" => Self::Rollout,
    "bnb" => Self::Bnb,
});

/// What is done to the weights before they are rounded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Whatever is proved to help, within a work budget.
    #[default]
    Auto,
    /// Nothing.
    None,
    /// Range reduction by this policy.
    Policy(Policy),
}

named!(Reduction {
    "auto" => Self::Auto,
    "none" => Self::None,
    "greedy" => Self::Policy(Policy::Greedy),
    "random" => Self::Policy(Policy::Random),
    "rollout" => Self::Policy(Policy::Rollout),
    "bnb" => Self::Policy(Policy::Bnb),
});
