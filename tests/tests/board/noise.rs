//! Seeded faults on one direction of a line.

use std::time::Duration;

use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mishap {
    Flip,
    Drop,
    Repeat,
    Stray,
    Stall,
}

impl Mishap {
    pub const ALL: [Self; 5] = [Self::Flip, Self::Drop, Self::Repeat, Self::Stray, Self::Stall];
}

#[derive(Debug, Clone, Copy)]
pub struct Weather {
    /// The chance of a fault at each byte.
    pub rate: f64,
    /// The most bytes in one fault. A long repeat replays whole frames.
    pub burst: usize,
    pub longest_stall: Duration,
}

impl Weather {
    pub const CLEAR: Self = Self::single_bytes(0.0);

    pub const fn single_bytes(rate: f64) -> Self {
        Self { rate, burst: 1, longest_stall: Duration::from_millis(150) }
    }
}

pub struct Noise {
    weather: Weather,
    random: Random,
    history: Vec<u8>,
    dropping: usize,
    pub mishaps: Vec<Mishap>,
}

impl Noise {
    pub fn new(weather: Weather, seed: u64) -> Self {
        let random = Random::seed_from_u64(seed);
        Self { weather, random, history: Vec::new(), dropping: 0, mishaps: Vec::new() }
    }

    /// Returns what becomes of `byte`, and how long the line stalls before passing that on.
    pub fn pass(&mut self, byte: u8) -> (Vec<u8>, Duration) {
        self.history.push(byte);
        let (mut bytes, mut stall) = (vec![byte], Duration::ZERO);
        if self.random.random_bool(self.weather.rate) {
            let mishap = *Mishap::ALL.choose(&mut self.random).unwrap();
            let count = self.random.random_range(1..=self.weather.burst);
            match mishap {
                Mishap::Flip => bytes[0] ^= self.random.random_range(1..=255),
                Mishap::Drop => self.dropping = count,
                Mishap::Repeat => {
                    bytes.extend(&self.history[self.history.len().saturating_sub(count)..]);
                }
                Mishap::Stray => bytes.extend((0..count).map(|_| self.random.random::<u8>())),
                Mishap::Stall => stall = self.weather.longest_stall.mul_f64(self.random.random()),
            }
            self.mishaps.push(mishap);
        }
        if self.dropping > 0 {
            self.dropping -= 1;
            bytes.clear();
        }
        (bytes, stall)
    }
}
