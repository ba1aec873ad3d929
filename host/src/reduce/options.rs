//! The choices that callers make, and their names on the command line.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::ReduceError;
use crate::Width;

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

/// The entries among which a step chooses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branch {
    /// The four that decide the range: the lowest, the highest and the closest two. Where an end
    /// cannot move, one of the next three values stands in for it.
    #[default]
    Impact,
    /// Every entry that is not zero.
    All,
}

named!(Branch { "impact" => Self::Impact, "all" => Self::All });

/// The most variables that [`Bounds::Exact`] enumerates.
pub const MAX_EXACT_VARIABLES: usize = 26;

/// How the interval of an entry is proved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bounds {
    /// Roof duality below and local descent above, in polynomial time. Where every pair repels, a
    /// bound for each number of set bits backs up roof duality.
    #[default]
    Roof,
    /// Enumeration. It solves the problem on the way, so it only shows what the method could do
    /// with perfect bounds.
    Exact,
}

named!(Bounds { "roof" => Self::Roof, "exact" => Self::Exact });

impl Bounds {
    pub(super) fn check(self, variables: usize) -> Result<(), ReduceError> {
        match self == Self::Exact && variables > MAX_EXACT_VARIABLES {
            true => Err(ReduceError::TooLargeToEnumerate(variables)),
            false => Ok(()),
        }
    }
}

/// How [`reduce`](super::reduce()) works. Start from the default and set fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReduceOptions {
    /// How each move is chosen.
    pub policy: Policy,
    /// The most moves. The default is 100.
    pub horizon: usize,
    /// The moves that [`Policy::Bnb`] searches before it turns greedy. The default is 4 with
    /// [`Branch::Impact`] and 1 with [`Branch::All`].
    pub depth: Option<usize>,
    /// Whether [`Policy::Bnb`] uses its bound. The result is the same without, only slower.
    pub prune: bool,
    /// The entries among which a step chooses.
    pub branch: Branch,
    /// How intervals are proved.
    pub bounds: Bounds,
    /// Whether variables are fixed first.
    pub presolve: bool,
    /// The rounding that margins should outlast: a move stops one step of this width short of the
    /// end of its interval. The default is 8 bits.
    pub width: Width,
    /// Seeds the descents and [`Policy::Random`].
    pub seed: u64,
    /// When to return with the best matrix so far. Without one, every policy but [`Policy::Bnb`]
    /// has a fixed budget of work, worth about ten seconds.
    pub time_limit: Option<Duration>,
}

impl Default for ReduceOptions {
    fn default() -> Self {
        Self {
            policy: Policy::default(),
            horizon: 100,
            depth: None,
            prune: true,
            branch: Branch::default(),
            bounds: Bounds::default(),
            presolve: true,
            width: Width::Eight,
            seed: 0,
            time_limit: None,
        }
    }
}

/// How [`quantize`](super::quantize()) works. Start from the default and set fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct QuantizeOptions {
    /// The bits that every weight must fit. The default is 4.
    pub width: Width,
    /// What is done before rounding.
    pub reduction: Reduction,
    /// How intervals are proved.
    pub bounds: Bounds,
    /// Whether variables are fixed first.
    pub presolve: bool,
    /// Seeds the descents and [`Policy::Random`].
    pub seed: u64,
    /// When to stop reducing, and round the best matrix so far.
    pub time_limit: Option<Duration>,
}

impl Default for QuantizeOptions {
    fn default() -> Self {
        Self {
            width: Width::default(),
            reduction: Reduction::default(),
            bounds: Bounds::default(),
            presolve: true,
            seed: 0,
            time_limit: None,
        }
    }
}

impl ReduceOptions {
    /// What `--reduce POLICY` means before rounding to `width`.
    pub(super) fn before_rounding(policy: Policy, width: Width, seed: u64) -> Self {
        Self { policy, width, seed, ..Self::default() }
    }
}
