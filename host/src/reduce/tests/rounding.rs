use super::oracle::{keeps_optimum, loses_at_most};
use super::reduced;
use super::samples::{self, binary, from_qubo};
use crate::generate::{binary_clustering, two_clusters, vector_quantization};
use crate::problem::{Problem, ProblemBuilder, Vartype};
use crate::reduce::form::{Form, largest_magnitude};
use crate::reduce::{
    Bounds, Policy, QuantizeOptions, Quantized, ReduceOptions, Reduction, certify, quantize,
};
use crate::{Monitor, Width};

fn quantized(problem: &Problem, options: &QuantizeOptions) -> Quantized {
    quantize(problem, options, &Monitor::default()).unwrap()
}

#[test]
fn integers_fit_and_neither_certificate_nor_loss_bound_is_ever_wrong() {
    let (mut certified, mut spoiled) = (0, 0);
    for (index, problem) in samples::all(2400).enumerate() {
        let reductions = [Reduction::Auto, Reduction::None, Reduction::Policy(Policy::Greedy)];
        let options = QuantizeOptions {
            width: [Width::Four, Width::Four, Width::Eight, Width::Sixteen][index % 4],
            reduction: reductions[index % 3],
            bounds: if index % 7 == 0 { Bounds::Exact } else { Bounds::Roof },
            presolve: index % 5 < 2,
            ..QuantizeOptions::default()
        };
        let result = quantized(&problem, &options);
        assert!(result.after.bit_width.is_some_and(|bits| bits <= options.width.bits()));
        assert_eq!(result.certified, result.loss_bound == 0.0);
        assert!(loses_at_most(&problem, &result.problem, result.loss_bound), "{problem:?}");
        certified += usize::from(result.certified);
        spoiled += usize::from(!keeps_optimum(&problem, &result.problem));
    }
    assert!(certified > 1500 && spoiled > 100, "{certified} certified, {spoiled} spoiled");
}

/// Folding the last variable in swallows the terms that tell the best cuts apart.
#[test]
fn a_term_that_presolve_rounds_away_voids_the_certificate() {
    let big = 2f64.powi(60);
    let mut builder = ProblemBuilder::new(Vartype::Binary, 10).unwrap();
    for (i, j) in (0..9).flat_map(|i| (i..9).map(move |j| (i, j))) {
        builder.add(i, j, if i == j { -8.0 * big } else { 2.0 * big }).unwrap();
    }
    builder.add(9, 9, -big).unwrap();
    builder.add(0, 9, 1.0).unwrap();
    builder.add(1, 9, -1.0).unwrap();
    let problem = builder.build();
    let result = quantized(&problem, &QuantizeOptions::default());
    assert!(!keeps_optimum(&problem, &result.problem) && !result.certified);
    assert!(keeps_optimum(&problem, &reduced(&problem, &ReduceOptions::default()).problem));
}

#[test]
fn integers_that_fit_pass_through() {
    let problem = binary(&[&[-8.0, 6.0], &[0.0, 2.0]]);
    let result = quantized(&problem, &QuantizeOptions { presolve: false, ..Default::default() });
    assert!(result.certified && result.problem == problem);
}

#[test]
fn moving_to_the_grid_certifies_what_plain_rounding_spoils() {
    let mut spoiled = 0;
    for seed in 0..10 {
        let problem = binary_clustering(&two_clusters(10, seed).unwrap()).unwrap();
        let auto = QuantizeOptions { presolve: false, ..Default::default() };
        let result = quantized(&problem, &auto);
        assert!(result.certified && keeps_optimum(&problem, &result.problem));
        let plain = quantized(&problem, &QuantizeOptions { reduction: Reduction::None, ..auto });
        spoiled += usize::from(!keeps_optimum(&problem, &plain.problem));
    }
    assert_eq!(spoiled, 10);
}

#[test]
fn counting_certifies_medoids_at_every_width() {
    for (seed, width) in (0..6).zip([Width::Four, Width::Eight, Width::Sixteen].iter().cycle()) {
        let problem = vector_quantization(&two_clusters(10, seed).unwrap(), 4, 2.0).unwrap();
        let result = quantized(&problem, &QuantizeOptions { width: *width, ..Default::default() });
        assert!(result.certified && keeps_optimum(&problem, &result.problem), "seed {seed}");
    }
}

#[test]
fn certify_is_never_wrong() {
    let mut proofs = 0;
    for (index, problem) in samples::all(2000).enumerate() {
        let exact = Form::binary(problem.to_qubo());
        let step =
            (largest_magnitude(exact.weights()) / [7.0, 127.0, 32767.0][index % 3]).max(1e-300);
        let scale = if index % 4 == 0 { 1.0 } else { step };
        let weights: Vec<f64> = exact.weights().map(|w| (w / step).round() * scale).collect();
        let rounded = exact.with_weights(&weights, 0.0).terms;
        if certify(&exact.terms, &rounded, if index % 5 == 0 { 10_000 } else { u64::MAX }) {
            assert!(keeps_optimum(&from_qubo(&exact.terms), &from_qubo(&rounded)), "{problem:?}");
            proofs += 1;
        }
    }
    assert!(proofs > 1000, "{proofs}");
}

#[test]
fn certify_sees_through_a_scale_and_refuses_a_new_tie() {
    let triangle = |scale: f64, first: f64| {
        let (one, two) = (-2.0 * scale, 6.0 * scale);
        binary(&[&[first * scale, two, two], &[0.0, one, two], &[0.0, 0.0, one]]).to_qubo()
    };
    assert!(certify(&triangle(1.0, -2.0), &triangle(3.0, -2.0), u64::MAX));
    assert!(!certify(&triangle(1.0, -2.000001), &triangle(1.0, -2.0), u64::MAX));
}
