//! How much precision a problem's weights need.

use crate::problem::{Coupling, Problem};

/// The three measures of precision, taken on a problem's own weights: those of its spins, if it
/// is a spin model.
///
/// ```
/// use nibble::problem::{ProblemBuilder, Vartype};
/// use nibble::reduce::Measures;
///
/// let mut builder = ProblemBuilder::new(Vartype::Binary, 2)?;
/// builder.add(0, 0, 1.0)?;
/// builder.add(0, 1, -7.0)?;
/// let measures = Measures::of(&builder.build());
/// assert_eq!(measures.dynamic_range, 3.0);
/// assert_eq!(measures.coefficient_ratio, 7.0);
/// assert_eq!(measures.bit_width, Some(4));
/// # Ok::<(), nibble::problem::ProblemError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// log2 of the largest difference between two weights over the smallest. Zero counts as a
    /// weight. It is 0 if all weights are zero.
    pub dynamic_range: f64,
    /// The largest magnitude over the smallest that is not zero. It is 1 if all weights are zero.
    pub coefficient_ratio: f64,
    /// The bits of the narrowest two's-complement integer that holds every weight, or `None` if
    /// one is not an integer.
    pub bit_width: Option<u32>,
}

impl Measures {
    /// Measures `problem`.
    pub fn of(problem: &Problem) -> Self {
        let values = distinct_values(problem.linear(), problem.couplings());
        let (lowest, highest) = (values[0], values[values.len() - 1]);
        let magnitudes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let ratio = magnitudes.reduce(f64::min).map(|least| highest.max(-lowest) / least);
        let integers = values.iter().all(|value| value.fract() == 0.0);
        let holds = |bits: &u32| {
            let half = 2f64.powi(*bits as i32 - 1);
            -half <= lowest && highest < half
        };
        Self {
            dynamic_range: range_of(&values),
            coefficient_ratio: ratio.map_or(1.0, |ratio| ratio.min(f64::MAX)),
            bit_width: if integers { (1..).find(holds) } else { None },
        }
    }
}

/// See [`Measures::dynamic_range`].
pub(crate) fn dynamic_range(linear: &[f64], couplings: &[Coupling]) -> f64 {
    range_of(&distinct_values(linear, couplings))
}

fn range_of(ascending: &[f64]) -> f64 {
    let gaps = ascending.windows(2).map(|pair| pair[1] - pair[0]);
    let span = ascending[ascending.len() - 1] - ascending[0];
    gaps.reduce(f64::min).map_or(0.0, |gap| log_ratio(span, gap))
}

/// log2 of `span / gap`, finite even where the quotient is not.
pub(super) fn log_ratio(span: f64, gap: f64) -> f64 {
    let ratio = span / gap;
    if ratio.is_finite() { ratio.log2() } else { span.log2() - gap.log2() }
}

/// The weights and zero, ascending, each once.
fn distinct_values(linear: &[f64], couplings: &[Coupling]) -> Vec<f64> {
    const SLOT_BITS: u32 = 11;
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    // Most large problems repeat a few values, and this cache keeps the repeats from the sort.
    let mut recent = [0; 1 << SLOT_BITS];
    let mut keys = vec![0];
    let mut note = |weight: f64| {
        let bits = (weight + 0.0).to_bits();
        let slot =
            &mut recent[((bits >> 32 ^ bits).wrapping_mul(GOLDEN) >> (64 - SLOT_BITS)) as usize];
        if *slot != bits {
            *slot = bits;
            keys.push(in_order(bits as i64));
        }
    };
    linear.iter().for_each(|&weight| note(weight));
    couplings.iter().for_each(|term| note(term.weight));
    keys.sort_unstable();
    keys.dedup();
    keys.into_iter().map(|key| f64::from_bits(in_order(key) as u64)).collect()
}

/// Turns a float's bits into an integer that sorts as the float does, and back.
fn in_order(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
