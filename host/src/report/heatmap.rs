//! A picture of a symmetric matrix of any size.

use super::chart::extent;
use super::html::{count, figure, rounded};

/// The most cells along a side.
const CELLS: usize = 100;
const SHADES: usize = 8;

/// Each cell shows the largest weight of its block, shaded on a logarithmic scale between the
/// `powers` of ten.
pub(super) fn heatmap(
    title: &str,
    variables: usize,
    powers: (f64, f64),
    entries: impl Iterator<Item = (usize, usize, f64)>,
) -> String {
    let block = variables.div_ceil(CELLS).max(1);
    let side = variables.div_ceil(block).max(1);
    let mut cells = vec![0f64; side * side];
    for (i, j, weight) in entries {
        let (row, column) = (i / block, j / block);
        if weight.abs() > cells[row * side + column].abs() {
            (cells[row * side + column], cells[column * side + row]) = (weight, weight);
        }
    }
    let filled = || cells.iter().enumerate().filter(|&(_, &weight)| weight != 0.0);
    let (_, most) = extent(filled().map(|(_, weight)| weight.abs())).unwrap_or_default();
    // At least one decade, so that nearly equal weights look nearly equal.
    let decades = (powers.1 - powers.0).max(1.0);
    let mut paths = vec![String::new(); 2 * SHADES];
    for (cell, weight) in filled() {
        let faded = ((powers.1 - weight.abs().log10()) / decades * SHADES as f64) as usize;
        let path = &mut paths[2 * faded.min(SHADES - 1) + usize::from(*weight > 0.0)];
        *path += &format!("M{} {}h1v1h-1z", cell % side, cell / side);
    }
    let mut svg =
        format!("<svg viewBox=\"0 0 {side} {side}\" role=\"img\" aria-label=\"{title}\">");
    for (index, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        let (colour, opacity) =
            (["blue", "orange"][index % 2], 1.0 - (index / 2) as f64 / SHADES as f64);
        svg += &format!("<path class=\"{colour}\" opacity=\"{opacity}\" d=\"{path}\"/>");
    }
    let detail = format!("n = {}, up to {}", count(variables), rounded(most, 3));
    figure("map", title, &detail, &(svg + "</svg>\n"))
}
