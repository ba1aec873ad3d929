//! Presolve and dynamic range reduction.
