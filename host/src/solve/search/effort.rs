//! How much work to do, and in what pieces, where the user does not say.

use std::ops::RangeInclusive;

use nibble_protocol::SLOTS;

use super::Search;
use crate::device::DeviceInfo;
use crate::problem::Problem;
use crate::solve::AnnealOptions;
use crate::solve::layout::Layout;
use crate::solve::layout::plan::Length;

/// The flips of a default job, beyond which it draws fewer reads.
const DEFAULT_FLIPS: u64 = 1 << 24;
/// Below this a segment is mostly the host's overhead.
const SHORTEST_SEGMENT: f64 = 256.0;
/// The time that a default job may spend on a link, in seconds.
const LINK_SECONDS: f64 = 5.0;
/// A level needs about this many segments for its cooling and settling to mean anything.
const SEGMENTS_A_LEVEL: u64 = 4;
/// A block's steps in one visit, for each of its variables. Longer visits would let it drift out of
/// step with its clamped neighbours.
const BLOCK_SWEEPS: f64 = 0.33;
/// See [`Effort::growth`].
const GROWTH: f64 = 0.06;

fn default_steps(variables: usize) -> u64 {
    let variables = variables as u64;
    (200 * variables).clamp(20_000, (20 * variables).max(20_000_000))
}

/// The budget of presolve and reduction, in about nanoseconds: a small share of the annealing
/// that is planned. It ignores `reads`, so that a job split over several calls prepares alike.
pub(crate) fn preparation_budget(problem: &Problem, options: &AnnealOptions) -> u64 {
    let terms = (problem.variables() + problem.couplings().len()) as u64;
    let ample = 5_000_000 + 200 * terms;
    options.time_limit.map_or(ample, |limit| ample.min((limit.as_nanos() / 20) as u64))
}

pub(crate) struct Effort {
    pub threads: usize,
    /// Without a time limit: the number of reads, their length, and the episodes in each.
    pub reads: usize,
    pub read: Length,
    pub episodes: u64,
    /// Under a time limit: the runs that a worker keeps going, its first episode's steps, and the
    /// share of all earlier steps that each later episode adds to those.
    pub in_flight: usize,
    pub shortest: u64,
    pub growth: f64,
    /// The deadline is only looked at between segments, so none may take much over a second.
    longest_segment: u64,
    segment_steps: RangeInclusive<f64>,
    segments: RangeInclusive<u64>,
}

impl Effort {
    pub fn new(search: &Search, device: DeviceInfo) -> Self {
        let &Search { layout, options, .. } = search;
        let variables = search.landscape.variables();
        let fewest = SEGMENTS_A_LEVEL * layout.levels.len() as u64;
        let segment_steps = segment_steps(layout);

        let steps = options.steps.unwrap_or_else(|| default_steps(variables));
        let reads =
            options.reads.unwrap_or((DEFAULT_FLIPS / steps).clamp(2, SLOTS as u64) as usize);
        // The seconds that the link takes for one segment of one run.
        let link = device
            .link_bytes_per_second
            .map_or(0.0, |speed| layout.bytes_a_segment(device.core.width()) as f64 / speed);
        let affordable = ((LINK_SECONDS / (link * reads as f64)) as u64).max(fewest);
        let wanted =
            ((steps as f64 / segment_steps.start()) as u64).max(SEGMENTS_A_LEVEL).min(affordable);
        let segments = options.segments.map_or(wanted, u64::from).min(steps);
        // A longer read has both more episodes and longer ones.
        let episodes = (steps as f64 / (30.0 * variables as f64)).sqrt() as u64;

        // Without fields to point the way, a quick first episode is seldom enough.
        let sweeps = if search.profile.is_symmetric() { 8.0 } else { 6.0 };
        let core_seconds = segment_steps.start() / f64::from(device.clock_hz);
        let slow_link = link > 10.0 * core_seconds;
        // Exact couplings leave nothing to settle or correct.
        let lossless = layout.whole().is_some_and(|view| view.is_lossless());
        let least = if lossless { SEGMENTS_A_LEVEL / 2 } else { SEGMENTS_A_LEVEL };
        let processors = || std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            threads: match options.threads {
                // Workers that wait for a processor would only overrun the time limit.
                Some(threads @ 2..) if options.time_limit.is_some() => threads.min(processors()),
                threads => threads.unwrap_or_else(processors),
            },
            longest_segment: if link > 0.0 { 1 << 24 } else { 1 << 17 },
            reads,
            read: Length { steps, segments },
            episodes: layout.whole().map_or(1, |_| episodes.min(segments / fewest).max(1)),
            // The model is soonest with few runs; a board's other slots cost it nothing.
            in_flight: options.reads.unwrap_or(if link > 0.0 { SLOTS } else { 2 }).min(SLOTS),
            shortest: ((sweeps * variables as f64) as u64).max(fewest * SHORTEST_SEGMENT as u64),
            growth: if slow_link { 1.0 } else { GROWTH },
            segment_steps,
            segments: match options.segments.map(u64::from) {
                Some(segments) => segments..=segments,
                None => least..=if slow_link { fewest } else { u64::MAX },
            },
        }
    }

    /// Cuts a timed episode into segments. A slower anneal strays less per step, so its segments
    /// can be longer.
    pub fn length(&self, steps: u64) -> Length {
        let slowness = (steps as f64 / self.shortest as f64).max(1.0).powf(0.33);
        let each = (self.segment_steps.start() * slowness).min(*self.segment_steps.end());
        let segments = (steps as f64 / each).ceil() as u64;
        let segments = segments.clamp(*self.segments.start(), *self.segments.end());
        Length { steps, segments: segments.clamp(steps.div_ceil(self.longest_segment), steps) }
    }
}

/// The steps in a segment, for the quickest and the slowest anneals. Rounding misprices pairs that
/// both flip within one, so the larger its error beside the temperatures, the shorter they are.
fn segment_steps(layout: &Layout) -> RangeInclusive<f64> {
    let variables = layout.levels[0].variables as f64;
    let (least, most) = match layout.whole() {
        None => (BLOCK_SWEEPS, BLOCK_SWEEPS),
        Some(view) => {
            let row_error = view.error * variables.sqrt() / view.heat_unit;
            let sweeps = (0.2 / row_error).clamp(0.25, 32.0);
            (sweeps, 4.0 * sweeps)
        }
    };
    let shortest = (4.0 * variables).clamp(SHORTEST_SEGMENT / 4.0, SHORTEST_SEGMENT);
    (least * variables).max(shortest)..=(most * variables).max(shortest)
}
