//! How one episode searches.

use super::knob::knob;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Recipe {
    pub hot: f64,
    pub cold: f64,
    pub tenure: u8,
    pub tenure_spread: u8,
}

impl Recipe {
    pub fn first() -> Self {
        let hot = knob("HOT", 0.3);
        Self {
            hot,
            cold: hot * knob("COLD", 0.3),
            tenure: knob("TEN", 2.0) as u8,
            tenure_spread: knob("SPR", 8.0) as u8,
        }
    }

    /// The temperature, in a level's heat unit, this far from hot (0) to cold (1).
    pub fn heat(self, cooled: f64) -> f64 {
        self.hot + (self.cold - self.hot) * cooled
    }
}
