//! Histograms and a step chart, in SVG.

use super::html::{count, rounded};

const HEIGHT: f64 = 220.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 42.0;
const RIGHT_MARGIN: f64 = 24.0;
/// About the width of a digit in the labels.
const DIGIT: f64 = 7.5;
const BINS: usize = 41;

/// A range of values and the labelled places in it.
#[derive(Clone)]
pub(super) struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Covers `low` to `high`, with about four round steps of at least `finest`.
    pub fn linear(low: f64, high: f64, finest: f64) -> Self {
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low > (1e-9 * size).max(1e-300) {
            true => (low, high),
            false if size > 1e-290 => (low - 0.1 * size, high + 0.1 * size),
            false => (-1.0, 1.0),
        };
        let rough = ((high - low) / 5.0).max(finest);
        let decade = 10f64.powf(rough.log10().floor());
        let step = decade
            * [1.0, 2.0, 5.0].into_iter().find(|size| size * decade >= rough).unwrap_or(10.0);
        let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
        let ticks =
            (first..=last).map(|index| (index as f64 * step, rounded(index as f64 * step, 12)));
        Self { low: first as f64 * step, high: last as f64 * step, ticks: ticks.collect() }
    }

    /// For values that are logarithms to base ten.
    pub fn decades(low: f64, high: f64) -> Self {
        let mut axis = Self::linear(low.floor(), high.floor() + 1.0, 1.0);
        for (power, label) in &mut axis.ticks {
            *label = match (*power).round() as i32 {
                power @ -3..=3 => rounded(10f64.powi(power), 1),
                power => format!("1e{power}"),
            };
        }
        axis
    }

    fn cut_at(mut self, high: f64) -> Self {
        if high > self.low {
            self.ticks.retain(|tick| tick.0 <= high);
            self.high = high;
        }
        self
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

struct Frame {
    x: Axis,
    y: Axis,
    left: f64,
    width: f64,
}

impl Frame {
    fn new(x: Axis, y: Axis, width: f64) -> Self {
        let longest = y.ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
        Self { x, y, left: 16.0 + DIGIT * longest as f64, width }
    }

    fn across(&self, share: f64) -> f64 {
        self.left + share * (self.width - RIGHT_MARGIN - self.left)
    }

    fn down(&self, value: f64) -> f64 {
        BOTTOM - self.y.share(value) * (BOTTOM - TOP)
    }

    fn draw(&self, description: &str, x_title: &str, marks: &str) -> String {
        let (left, right, width) = (self.left, self.across(1.0), self.width);
        let mut svg = format!(
            "<svg viewBox=\"0 0 {width} {HEIGHT}\" role=\"img\" aria-label=\"{description}\">"
        );
        for (value, label) in &self.y.ticks {
            let y = self.down(*value);
            svg += &format!("<path class=\"grid\" d=\"M{left} {y:.1}H{right}\"/>");
            svg += &text(left - 8.0, y + 4.0, "end", label);
        }
        for (value, label) in &self.x.ticks {
            let x = self.across(self.x.share(*value));
            svg += &format!("<path class=\"grid\" d=\"M{x:.1} {BOTTOM}v5\"/>");
            svg += &text(x, BOTTOM + 19.0, "middle", label);
        }
        svg + &text(self.across(0.5), HEIGHT - 5.0, "middle", x_title) + marks + "</svg>\n"
    }
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>")
}

pub(super) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

pub(super) fn histogram(
    values: impl Iterator<Item = f64>,
    x: Axis,
    x_title: &str,
    colour: &str,
) -> String {
    let mut bins = [0u64; BINS];
    for value in values {
        bins[((x.share(value) * BINS as f64) as usize).min(BINS - 1)] += 1;
    }
    let tallest = bins.into_iter().max().unwrap_or(0).max(1);
    let frame = Frame::new(x, Axis::linear(0.0, tallest as f64, 1.0), 480.0);
    let bar = |(bin, &weights): (usize, &u64)| {
        let [x, next] = [bin, bin + 1].map(|edge| frame.across(edge as f64 / BINS as f64));
        // A lone outlier sets the range, so it must stay visible.
        let height = (BOTTOM - frame.down(weights as f64)).max(1.5);
        format!(
            "<rect class=\"{colour}\" x=\"{x:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{height:.1}\"><title>{}</title></rect>",
            BOTTOM - height,
            next - x - 1.0,
            count(weights)
        )
    };
    let bars: String =
        bins.iter().enumerate().filter(|&(_, &weights)| weights > 0).map(bar).collect();
    frame.draw(&format!("Histogram of {x_title}"), x_title, &bars)
}

/// A value that changes at each of `points` and lasts until `end`.
pub(super) fn steps(points: &[(f64, f64)], end: f64, x_title: &str) -> String {
    let (low, high) = extent(points.iter().map(|point| point.1)).unwrap_or_default();
    let frame =
        Frame::new(Axis::linear(0.0, end, 0.0).cut_at(end), Axis::linear(low, high, 0.0), 960.0);
    let across = |x| frame.across(frame.x.share(x));
    let mut places: Vec<_> =
        points.iter().map(|&(x, y)| (across(x).round(), frame.down(y).round())).collect();
    places.dedup();
    let (mut path, mut dots) = (String::new(), String::new());
    for (x, y) in places {
        path += &if path.is_empty() { format!("M{x} {y}") } else { format!("H{x}V{y}") };
        dots += &format!("<circle class=\"blue\" cx=\"{x}\" cy=\"{y}\" r=\"3\"/>");
    }
    let line = format!("<path class=\"line\" d=\"{path}H{:.1}\"/>", across(end));
    frame.draw("The best energy over time", x_title, &(line + &dots))
}
