use super::oracle::{keeps_optimum, loses_at_most, optima};
use super::samples::{self, binary};
use super::{reduced, without_presolve};
use crate::generate::{binary_clustering, two_clusters};
use crate::problem::Problem;
use crate::reduce::form::Form;
use crate::reduce::{Bounds, Branch, Measures, Policy, ReduceError, ReduceOptions, reduce};

const POLICIES: [Policy; 4] = [Policy::Greedy, Policy::Random, Policy::Rollout, Policy::Bnb];

fn clustering(size: usize, seed: u64) -> Problem {
    binary_clustering(&two_clusters(size, seed).unwrap()).unwrap()
}

#[test]
fn the_papers_example_gives_its_figures() {
    let example = binary(&[&[0.8, -1.5], &[0.0, -1000.0]]);
    let papers_result = binary(&[&[0.8, -1.5], &[0.0, -2.0]]);
    assert_eq!(format!("{:.2}", Measures::of(&example).dynamic_range), "10.29");
    assert_eq!(format!("{:.2}", Measures::of(&papers_result).dynamic_range), "2.49");
    let result = reduced(&example, &without_presolve(Policy::Greedy, 1));
    assert!(result.after.dynamic_range <= 2.49);
    assert_eq!(optima(&result.problem), [[true, true]]);
}

#[test]
fn no_policy_admits_a_false_optimum_or_raises_the_range() {
    let mut lowered = 0;
    for (index, problem) in samples::all(1200).enumerate() {
        let options = ReduceOptions {
            depth: Some(2),
            branch: if index % 3 == 0 && problem.variables() < 7 {
                Branch::All
            } else {
                Branch::Impact
            },
            bounds: if index % 5 == 0 { Bounds::Exact } else { Bounds::Roof },
            presolve: index % 7 < 2,
            ..without_presolve(POLICIES[index % 4], 10)
        };
        let result = reduced(&problem, &options);
        assert!(loses_at_most(&problem, &result.problem, result.loss_bound), "{problem:?}");
        assert!(options.presolve || result.loss_bound == 0.0);
        assert!(result.after.dynamic_range <= result.before.dynamic_range);
        lowered += usize::from(result.after.dynamic_range < result.before.dynamic_range);

        let best = &optima(&result.problem)[0];
        let shift = result.problem.energy(best) - problem.sense().sign() * problem.energy(best);
        let size = |problem| Form::of(problem).weights().map(f64::abs).sum::<f64>();
        assert!(shift.abs() <= 1e-14 * (size(&problem) + size(&result.problem)));
        if let (false, Some(last)) = (options.presolve, result.trace.last()) {
            assert!((last - result.after.dynamic_range).abs() < 1e-9 || *last >= 1024.0);
        }
    }
    assert!(lowered > 900, "{lowered}");
}

#[test]
fn rollout_and_bnb_are_never_worse_than_greedy() {
    let mut better = 0;
    for problem in (0..200).map(samples::ordinary).chain((0..10).map(|seed| clustering(10, seed))) {
        let after = |policy| reduced(&problem, &without_presolve(policy, 8)).after.dynamic_range;
        let (greedy, rollout) = (after(Policy::Greedy), after(Policy::Rollout));
        assert!(rollout <= greedy && after(Policy::Bnb) <= greedy);
        better += usize::from(rollout < greedy);
    }
    assert!(better > 20, "{better}");
}

#[test]
fn pruning_never_changes_the_result() {
    let (mut with, mut without) = (0, 0);
    let problems = (0..200).map(samples::ordinary).chain((0..10).map(|seed| clustering(8, seed)));
    for (index, problem) in problems.enumerate() {
        let all = index % 2 == 0 && problem.variables() <= 4;
        let (branch, horizon) = if all { (Branch::All, 3) } else { (Branch::Impact, 5) };
        let depth = Some(if index % 3 == 0 { 2 } else { horizon });
        let options = ReduceOptions { branch, depth, ..without_presolve(Policy::Bnb, horizon) };
        let pruned = reduced(&problem, &options);
        let full = reduced(&problem, &ReduceOptions { prune: false, ..options });
        assert_eq!(pruned.problem, full.problem);
        assert_eq!(full.pruned, 0);
        (with, without) = (with + pruned.visited, without + full.visited);
    }
    assert!(2 * with < without, "{with} of {without}");
}

#[test]
fn threads_do_not_change_the_result() {
    for policy in POLICIES {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let result =
                pool.install(|| reduced(&clustering(10, 3), &without_presolve(policy, 15)));
            (result.problem, result.visited)
        };
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn a_time_limit_ends_a_hopeless_search_with_a_sound_matrix() {
    let options = ReduceOptions {
        branch: Branch::All,
        depth: Some(30),
        time_limit: Some(std::time::Duration::from_millis(50)),
        ..without_presolve(Policy::Bnb, 30)
    };
    let result = reduced(&clustering(12, 0), &options);
    assert!(result.interrupted && keeps_optimum(&clustering(12, 0), &result.problem));
}

#[test]
fn exact_bounds_refuse_large_problems() {
    let options = ReduceOptions { bounds: Bounds::Exact, ..without_presolve(Policy::Greedy, 1) };
    let error = reduce(&clustering(27, 0), &options, &crate::Monitor::default()).unwrap_err();
    assert_eq!(error, ReduceError::TooLargeToEnumerate(27));
}
