//! dimod's serialised binary quadratic model.

use super::blame;
use crate::formats::read::Parsed;
use crate::problem::{Label, ProblemBuilder, Vartype};

#[derive(Default)]
pub(super) struct Model {
    pub labels: Option<Vec<Label>>,
    pub linear: Option<Vec<f64>>,
    pub quadratic: Option<Vec<f64>>,
    pub heads: Option<Vec<u32>>,
    pub tails: Option<Vec<u32>>,
    pub variables: Option<usize>,
    pub interactions: Option<usize>,
}

impl Model {
    pub fn into_builder(self, vartype: Option<Vartype>, text: &str) -> Parsed<ProblemBuilder> {
        let missing = |key| blame(text, "type", format!("dimod's model lacks \"{key}\""));
        let vartype = vartype.ok_or_else(|| missing("variable_type"))?;
        let labels = self.labels.ok_or_else(|| missing("variable_labels"))?;
        let linear = self.linear.ok_or_else(|| missing("linear_biases"))?;
        let quadratic = self.quadratic.ok_or_else(|| missing("quadratic_biases"))?;
        let heads = self.heads.ok_or_else(|| missing("quadratic_head"))?;
        let tails = self.tails.ok_or_else(|| missing("quadratic_tail"))?;

        let variables = ("variable_labels", labels.len());
        let interactions = ("quadratic_biases", quadratic.len());
        for (key, count, (other, expected)) in [
            ("linear_biases", Some(linear.len()), variables),
            ("num_variables", self.variables, variables),
            ("quadratic_head", Some(heads.len()), interactions),
            ("quadratic_tail", Some(tails.len()), interactions),
            ("num_interactions", self.interactions, interactions),
        ] {
            if let Some(count) = count.filter(|&count| count != expected) {
                let cause =
                    format!("\"{key}\" counts {count}, but \"{other}\" has {expected} items");
                return Err(blame(text, key, cause));
            }
        }

        let mut builder = ProblemBuilder::new(vartype, labels.len())?;
        for (index, weight) in linear.into_iter().enumerate() {
            builder.add(index, index, weight)?;
        }
        for (item, ((head, tail), weight)) in
            heads.into_iter().zip(tails).zip(quadratic).enumerate()
        {
            let key = if head > tail { "quadratic_head" } else { "quadratic_tail" };
            let flaw =
                |cause: String| blame(text, key, format!("item {item} of \"{key}\": {cause}"));
            if head == tail && vartype == Vartype::Spin {
                return Err(flaw("a spin is coupled to itself".into()));
            }
            builder
                .add(head as usize, tail as usize, weight)
                .map_err(|error| flaw(error.to_string()))?;
        }
        builder.set_labels(labels).map_err(|error| blame(text, "variable_labels", error))?;
        Ok(builder)
    }
}
