//! The cycle-accurate model as a [`Device`].

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use nibble_protocol::{CoreParams, Counters, Couplings, Outcome, ParamError, Run, SLOTS};
use nibble_sim::fast::{Core, Matrix};

use super::{Device, DeviceError, DeviceInfo};
use crate::Monitor;

/// The clock that the core is designed for.
const CLOCK_HZ: u32 = 250_000_000;

/// A core in software.
#[derive(Debug)]
pub struct Model {
    params: CoreParams,
    monitor: Monitor,
    core: Core,
    loaded: Option<Arc<Matrix>>,
    own: MatrixCache,
    /// Lets forks share one copy of each matrix.
    shared: Arc<Mutex<MatrixCache>>,
}

impl Model {
    /// A core with nothing loaded. Stopping `monitor` cuts a long batch short.
    pub fn new(params: CoreParams, monitor: &Monitor) -> Self {
        Self {
            params,
            monitor: monitor.clone(),
            core: Core::default(),
            loaded: None,
            own: MatrixCache::default(),
            shared: Arc::default(),
        }
    }
}

impl Device for Model {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new(self.params, CLOCK_HZ, None)
    }

    fn load(&mut self, couplings: &Arc<Couplings>) -> Result<(), DeviceError> {
        let matrix = self.own.get_or_make(couplings, || {
            let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
            shared.get_or_make(couplings, || {
                couplings.check(self.params)?;
                Ok(Arc::new(Matrix::new(self.params.width(), couplings)))
            })
        })?;
        self.loaded = Some(matrix);
        Ok(())
    }

    fn run(
        &mut self,
        runs: &[Run],
        steps: u32,
        outcomes: &mut [Outcome],
    ) -> Result<Counters, DeviceError> {
        let matrix = self.loaded.as_ref().ok_or(DeviceError::NotLoaded)?;
        if runs.len() > SLOTS.min(outcomes.len()) {
            let (value, range) = (runs.len() as i64, 0..=SLOTS.min(outcomes.len()) as i64);
            return Err(ParamError::OutOfRange { what: "the run count", value, range }.into());
        }
        runs.iter().try_for_each(|run| run.check(self.params.width(), matrix.variables()))?;
        let outcomes = &mut outcomes[..runs.len()];
        Ok(self.core.run_until(matrix, runs, steps, outcomes, &|| self.monitor.stopped()))
    }

    fn fork(&self) -> Option<Box<dyn Device>> {
        let shared = Arc::clone(&self.shared);
        Some(Box::new(Self { shared, ..Self::new(self.params, &self.monitor) }))
    }
}

/// Laid-out matrices by the address of their couplings, since a solver returns to the same few.
/// The weak reference keeps that address from being used again.
#[derive(Debug, Default)]
struct MatrixCache {
    entries: HashMap<usize, (Weak<Couplings>, Arc<Matrix>)>,
    purge_at: usize,
}

impl MatrixCache {
    fn get_or_make(
        &mut self,
        couplings: &Arc<Couplings>,
        make: impl FnOnce() -> Result<Arc<Matrix>, ParamError>,
    ) -> Result<Arc<Matrix>, ParamError> {
        let address = Arc::as_ptr(couplings).addr();
        if let Some((_, matrix)) = self.entries.get(&address) {
            return Ok(Arc::clone(matrix));
        }
        if self.entries.len() >= self.purge_at {
            self.entries.retain(|_, (source, _)| source.strong_count() > 0);
            self.purge_at = 2 * self.entries.len();
        }
        let matrix = make()?;
        self.entries.insert(address, (Arc::downgrade(couplings), Arc::clone(&matrix)));
        Ok(matrix)
    }
}
