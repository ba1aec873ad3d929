//! Rounding couplings for the core.
