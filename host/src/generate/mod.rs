//! Seeded problem generators.
