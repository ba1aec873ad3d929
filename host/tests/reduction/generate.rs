//! `nibble generate`.

use crate::support::{Folder, optima};

/// Two groups of three, with the first and the fourth point in the middle of theirs.
const POINTS: &str = "x,y\n0,0\n0.3,0\n-0.3,0\n5,5\n5,5.3\n5,4.7\n";

#[test]
fn the_seed_decides_the_problem() {
    let folder = Folder::with(&[]);
    for family in ["subsum", "binclus", "vecquant"] {
        let with = |seed: u32| folder.text(&format!("generate {family} -n 7 --seed {seed}"));
        assert!(with(1) == with(1) && with(1) != with(2));
        folder.text(&format!("generate {family} -n 1 -o one.json"));
        assert_eq!(folder.problem("one.json").variables(), 1);
    }
}

#[test]
fn a_subset_sum_has_a_solution() {
    let folder = Folder::with(&[]);
    for seed in 0..5 {
        folder.text(&format!("generate subsum -n 10 --seed {seed} -o sum.json"));
        let problem = folder.problem("sum.json");
        assert_eq!(problem.energy(&optima(&problem, 1.0)[0]), 0.0);
    }
}

#[test]
fn a_users_points_are_split_into_their_groups_and_given_their_medoids() {
    let folder = Folder::with(&[("points.csv", POINTS)]);
    folder.text("generate binclus --points points.csv -o split.json");
    for state in optima(&folder.problem("split.json"), 1.0) {
        assert!((0..6).all(|point| (state[point] == state[0]) == (point < 3)));
    }
    folder.text("generate vecquant --points points.csv -k 2 -o medoids.json");
    let medoids = [[true, false, false, true, false, false]];
    assert_eq!(optima(&folder.problem("medoids.json"), 1.0), medoids);
}

#[test]
fn impossible_requests_are_refused() {
    let folder = Folder::with(&[("points.csv", POINTS), ("ragged.csv", "1,2\n3\n")]);
    for (line, cause) in [
        ("subsum -n 0", "from 1 to"),
        ("binclus -n 1000000", "from 1 to"),
        ("vecquant -n 3 -k 4", "prototypes"),
        ("subsum --points points.csv", "binclus and vecquant"),
        ("binclus --points ragged.csv", "ragged.csv"),
    ] {
        folder.assert_fails(&format!("generate {line} -o out.json"), 2, cause);
    }
}
