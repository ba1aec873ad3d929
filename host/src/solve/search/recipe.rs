//! Temperatures and tenures, and how they are learnt.

use rand::Rng;

use super::profile::Profile;

/// How one episode searches. Temperatures are in a level's heat unit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Recipe {
    pub hot: f64,
    pub cold: f64,
    pub tenure: u8,
    pub tenure_spread: u8,
}

impl Recipe {
    /// Little more than tabu search.
    pub const COLD: Self = Self { hot: 0.02, cold: 0.005, tenure: 2, tenure_spread: 10 };

    /// The temperature this far from hot (0) to cold (1).
    pub fn heat(self, cooled: f64) -> f64 {
        self.hot + (self.cold - self.hot) * cooled
    }

    /// This recipe cooled further, for an anneal that no restart will follow.
    pub fn to_the_end(self) -> Self {
        Self { cold: self.cold / 2.0, ..self }
    }

    /// This recipe from a `share` of its first temperature, for a start with something to lose.
    pub fn starting_at(self, share: f64) -> Self {
        Self { hot: self.hot * share, cold: self.cold.min(self.hot * share), ..self }
    }
}

/// A point, or a step, in octaves of temperature and of tenure.
type Octaves = [f64; 2];

const LOWEST: Octaves = [-9.0, 1.0];
const HIGHEST: Octaves = [2.5, 5.3];
/// How far a duel's recipes lie from the tuner's own, and the share of that which a win moves it.
const REACH: Octaves = [0.4, 0.5];
const LEARNING_RATE: f64 = 0.4;
/// The first guesses for a problem without fields: the temperature, and the tenure's spread.
const GLASS_HEAT: f64 = 0.45;
const GLASS_TENURE: f64 = 28.0;
/// An episode's last temperature, as a share of its first.
const COOLED_TO: f64 = 0.3;

/// Learns a recipe by duels: two episodes of one length try opposite changes, and the recipe
/// moves toward the one that ends lower.
#[derive(Debug, Clone)]
pub(crate) struct Tuner {
    centre: Octaves,
}

/// Two recipes on either side of a tuner's own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duel {
    pub recipes: [Recipe; 2],
    change: Octaves,
}

impl Tuner {
    /// Frustration without fields, as in max-cut, wants warmth and long tenures.
    /// The more the fields dominate, as under penalties, the closer to plain tabu search is best.
    pub fn new(profile: &Profile) -> Self {
        let glassiness = (1.0 + 6.0 * profile.bias.powi(2)).recip();
        let heat = (GLASS_HEAT * glassiness).max(Recipe::COLD.hot);
        let tenure = f64::from(Recipe::COLD.tenure_spread).max(GLASS_TENURE * glassiness);
        Self { centre: [heat.log2(), tenure.log2()] }
    }

    /// Moves the start at random, so that independent reads do not all share one bad guess.
    pub fn scattered(mut self, rng: &mut impl Rng) -> Self {
        self.shift([rng.random_range(-1.0..1.0), rng.random_range(-0.5..0.5)], 1.0);
        self
    }

    pub fn recipe(&self) -> Recipe {
        recipe_at(self.centre)
    }

    pub fn duel(&self, rng: &mut impl Rng) -> Duel {
        let change = REACH.map(|reach| if rng.random() { reach } else { -reach });
        let side =
            |sign: f64| recipe_at([0, 1].map(|axis| self.centre[axis] + sign * change[axis]));
        Duel { recipes: [side(1.0), side(-1.0)], change }
    }

    /// Learns from the energies that a duel's two recipes reached; `weight` is 1 for a lone duel.
    pub fn learn(&mut self, duel: &Duel, energies: [f64; 2], weight: f64) {
        let verdict =
            f64::from(i8::from(energies[0] < energies[1]) - i8::from(energies[1] < energies[0]));
        self.shift(duel.change, verdict * weight * LEARNING_RATE);
    }

    fn shift(&mut self, change: Octaves, factor: f64) {
        for (axis, centre) in self.centre.iter_mut().enumerate() {
            *centre = (*centre + factor * change[axis]).clamp(LOWEST[axis], HIGHEST[axis]);
        }
    }
}

fn recipe_at(point: Octaves) -> Recipe {
    let [hot, longest] = point.map(f64::exp2);
    let tenure = (longest / 2.5).round().max(1.0);
    Recipe { hot, cold: hot * COOLED_TO, tenure: tenure as u8, tenure_spread: longest as u8 }
}
