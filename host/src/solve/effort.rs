//! How much work to do, and in what pieces, where the user does not say.

use nibble_protocol::SLOTS;

use super::AnnealOptions;
use super::knob::knob;
use super::layout::Layout;
use super::plan::Length;
use super::profile::Profile;
use crate::device::DeviceInfo;
use crate::problem::Qubo;

/// The flips of a default job, beyond which it draws fewer reads.
const DEFAULT_FLIPS: u64 = 1 << 24;
/// Below this a segment is mostly the host's overhead.
const SHORTEST_SEGMENT: f64 = 128.0;
/// The time that a default job may spend on a link, in seconds.
const LINK_SECONDS: f64 = 3.0;

pub(super) struct Effort {
    pub device: DeviceInfo,
    pub threads: usize,
    /// Without a time limit: the number of reads, their length, and the episodes in each.
    pub reads: usize,
    pub read: Length,
    pub episodes: u64,
    /// Under a time limit: the runs that a worker keeps going, and its first episode's steps.
    pub in_flight: usize,
    pub shortest: u64,
    /// About what it costs to set up one cluster subproblem.
    pub cluster_seconds: f64,
    segment_steps: f64,
    /// The fewest and most segments in an episode.
    segments: [u64; 2],
}

impl Effort {
    pub fn new(qubo: &Qubo, layout: &Layout, profile: &Profile, options: &AnnealOptions, device: DeviceInfo) -> Self {
        let variables = qubo.variables() as u64;
        let levels = layout.levels.len() as u64;
        let lossless = layout.whole().is_some_and(|view| view.is_lossless());
        let per_variable = if layout.whole().is_none() { knob("BSEG", 2.0) } else if lossless { knob("LSEG", 4.0) } else { knob("SEG", 0.5) };
        let segment_steps = (per_variable * variables as f64).max(knob("MINSEG", SHORTEST_SEGMENT));
        let sweeps = if profile.is_symmetric() { knob("L1", 30.0) } else { knob("L0", 5.0) };
        let shortest = (sweeps * variables as f64).max(4.0 * segment_steps * levels as f64 * f64::from(u8::from(!lossless))) as u64;

        let steps = options.steps.unwrap_or((200 * variables).max(20_000));
        let reads = options.reads.unwrap_or((DEFAULT_FLIPS / steps).clamp(2, SLOTS as u64) as usize);
        let segments = options.segments.map_or((steps as f64 / segment_steps) as u64, u64::from).clamp(1, steps);
        let episodes = ((steps as f64 / (variables as f64 * knob("LEN", 30.0))).sqrt() as u64).min(segments / (4 * levels)).max(1);
        let processors = || std::thread::available_parallelism().map_or(1, usize::from);
        let _ = LINK_SECONDS;
        Self {
            device,
            threads: options.threads.unwrap_or_else(processors),
            reads,
            read: Length { steps, segments },
            episodes,
            in_flight: options.reads.unwrap_or(2).min(SLOTS),
            shortest,
            cluster_seconds: 1e-5 + 1e-8 * qubo.couplings().len() as f64,
            segment_steps,
            segments: options.segments.map_or([1, u64::MAX], |segments| [segments.into(); 2]),
        }
    }

    /// Cuts an episode into segments.
    pub fn length(&self, steps: u64) -> Length {
        let relative = (steps as f64 / self.shortest as f64).max(1.0).powf(knob("SEGP", 0.3));
        let segments = (steps as f64 / (self.segment_steps * relative)).ceil() as u64;
        Length { steps, segments: segments.clamp(self.segments[0], self.segments[1]).min(steps).max(1) }
    }
}
