#![allow(missing_docs)]
use std::collections::HashMap;
use std::sync::{LazyLock, RwLock};
static KNOBS: LazyLock<RwLock<HashMap<String, f64>>> = LazyLock::new(|| {
    RwLock::new(
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.into(), v.parse().ok()?)))
            .collect(),
    )
});
pub fn knob(name: &str, default: f64) -> f64 {
    let knobs = KNOBS.read().unwrap();
    if knobs.is_empty() { default } else { knobs.get(name).copied().unwrap_or(default) }
}
pub fn set(name: &str, value: f64) {
    KNOBS.write().unwrap().insert(name.into(), value);
}
