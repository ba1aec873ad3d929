//! The largest core, whose broadcasts are deepest and whose ring has the least padding.

use nibble_protocol::{CoreParams, MAX_LANES, Width};

use super::native::simulate;
use super::script::Script;
use super::{rng, scenarios};

#[test]
#[ignore = "takes about a minute"]
fn the_deepest_pipeline_keeps_time_with_the_model() {
    let (width, rng, mut script) = (Width::Sixteen, &mut rng(9), Script::default());
    let transfer = script.load(width, &scenarios::couplings(rng, width, 3, 1.0), 256);
    script.batch(transfer, &scenarios::runs(rng, 3, 1, scenarios::usual_scale(width), 2), 2);
    assert_eq!(simulate(CoreParams::new(width, MAX_LANES).unwrap(), &script).flips, 2);
}
