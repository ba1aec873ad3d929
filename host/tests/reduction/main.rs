//! `nibble reduce`, `quantize` and `generate`, run as a user runs them.

mod contract;
mod generate;
mod stopping;
mod support;
