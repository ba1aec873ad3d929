//! How much work to do where the user does not say.

use super::AnnealOptions;
use super::knob::knob;
use super::layout::Layout;
use super::plan::Length;
use crate::device::DeviceInfo;

pub(super) struct Effort {
    pub reads: usize,
    pub read: Length,
    pub episodes: u64,
    pub threads: usize,
}

impl Effort {
    pub fn new(layout: &Layout, options: &AnnealOptions, _device: DeviceInfo) -> Self {
        let n = layout.levels[0].variables as u64;
        let steps = options.steps.unwrap_or((100 * n).max(20_000));
        let segments = options
            .segments
            .map_or((steps as f64 / (n as f64 * knob("SEG", 1.0))) as u64, u64::from)
            .clamp(1, steps);
        let episodes = ((steps as f64 / (n as f64 * knob("LEN", 20.0))) as u64).clamp(1, segments);
        Self {
            reads: options.reads.unwrap_or(32),
            read: Length { steps, segments },
            episodes,
            threads: options
                .threads
                .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)),
        }
    }
}
