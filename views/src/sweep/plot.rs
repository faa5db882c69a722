//! A sweep as an SVG slide: cost against size, on log axes.
//!
//! All coordinates are logarithms from the start, since a bound need not fit a float.

use std::ops::Range;

use svg::Node;
use svg::node::element::{Group, Line, Path, Polyline, Title};

use super::curves::{Curve, Family, families};
use super::results::Results;
use crate::lettering::{Position, bold_within, printable, text, text_within, width};
use crate::picture::{FAINT_INK, MARGIN, Picture};
use crate::text::listed;

const LEFT: f64 = 130.0;
const TOP: f64 = 136.0;
const BELOW_AXIS: f64 = 100.0;
/// Beside the legend, unless a long one makes the picture taller.
const FRAME_HEIGHT: f64 = 484.0;
const LOW_FRAME_HEIGHT: f64 = 400.0;
const LOWEST_FRAME_HEIGHT: f64 = 160.0;
/// A narrower picture has a low frame, with the legend under it.
const WIDE: f64 = 1100.0;
/// In a picture of a given height, the legend stays beside the frame down to this width.
const WIDE_ENOUGH: f64 = 800.0;
const LEGEND_WIDTH: f64 = 370.0;
const LEGEND_ROW: f64 = 30.0;
const SUMMARY_ROW: f64 = 24.0;
const SUMMARY_SIZE: f64 = 18.0;

const GRID: &str = "#e5e7eb";
const WARNING_INK: &str = "#b3261e";

/// The least distance between two labels of the cost axis.
const LABEL_SPACING: f64 = 40.0;

/// Markers that stood closer would hide their line.
const MARKER_SPACING: f64 = 24.0;

pub fn plot(results: &Results, picture: &Picture) -> String {
    let (families, wide) = (families(results), picture.width());
    let curves: Vec<_> = families.iter().flat_map(|family| &family.curves).collect();
    // The frame's lower edge, if so much lies under its axis.
    let bottom = |usual: f64, under: f64| match picture.height {
        Some(height) => (f64::from(height) - BELOW_AXIS - under).max(TOP + LOWEST_FRAME_HEIGHT),
        None => TOP + usual,
    };
    let is_beside = wide >= if picture.height.is_some() { WIDE_ENOUGH } else { WIDE };
    let (legend, corner, height) = if is_beside {
        let (legend, end) = legend(&families, wide - LEGEND_WIDTH..wide, TOP + 12.0);
        let height = end.max(bottom(FRAME_HEIGHT, 0.0) + BELOW_AXIS);
        (legend, (wide - LEGEND_WIDTH - 30.0, height - BELOW_AXIS), height)
    } else {
        let bottom = bottom(LOW_FRAME_HEIGHT, legend(&families, LEFT..wide, 12.0).1);
        let (legend, end) = legend(&families, LEFT..wide, bottom + BELOW_AXIS + 12.0);
        (legend, (wide - MARGIN, bottom), end)
    };
    // A log axis has no 0.
    let sizes: Vec<_> = results.sizes().into_iter().filter(|size| *size > 0).collect();
    let axes = Axes::around(&sizes, &curves, corner);
    let sheet = picture
        .sheet(height, &default_title(results, axes.right), &results.inputs)
        .add(axes.cost_axis(&results.metric))
        .add(axes.size_axis(&sizes, results.unit()))
        .add(legend);
    format!("{}\n", curves.iter().fold(sheet, |sheet, curve| sheet.add(axes.curve(curve))))
}

fn default_title(results: &Results, room: f64) -> String {
    let names: Vec<_> = results.by_entry().map(|series| series[0].entry.as_str()).collect();
    let (initial, rest) = results.metric.split_at(1);
    let lead = initial.to_uppercase() + rest + if rest.contains(' ') { " in" } else { " of" };
    match listed(&names) {
        listed if names.len() == 1 || width(&listed, 34.0) <= room => format!("{lead} {listed}"),
        _ => format!("{lead} {} functions", names.len()),
    }
}

/// The decimal logarithms that the plot's frame spans.
struct Axes {
    sizes: Range<f64>,
    costs: Range<f64>,
    /// Powers of ten from one label on the cost axis to the next.
    step: f64,
    right: f64,
    bottom: f64,
}

impl Axes {
    fn around(sizes: &[u64], curves: &[&Curve], (right, bottom): Position) -> Axes {
        let [first, last] =
            [sizes.first(), sizes.last()].map(|size| size.map_or(0.0, |n| (*n as f64).log10()));
        let padding = if first < last { (last - first) / 25.0 } else { 1.0 };
        let costs = || curves.iter().flat_map(|curve| &curve.points).map(|(_, cost)| *cost);
        let (least, most) = (costs().reduce(f64::min).unwrap_or(0.0), costs().fold(0.0, f64::max));
        let mut steps = (0..).flat_map(|power| [1.0, 2.0, 5.0].map(|m| m * 10f64.powi(power)));
        let labels = ((bottom - TOP) / LABEL_SPACING).min(10.0);
        let step =
            steps.find(|step| (most - least) / step <= labels).expect("the steps have no end");
        let costs = (least / step).floor() * step..((most / step).floor() + 1.0) * step;
        Axes { sizes: first - padding..last + padding, costs, step, right, bottom }
    }

    fn x(&self, size: u64) -> f64 {
        scale((size as f64).log10(), &self.sizes, LEFT..self.right)
    }

    fn y(&self, log_cost: f64) -> f64 {
        scale(log_cost, &self.costs, self.bottom..TOP)
    }

    fn cost_axis(&self, metric: &str) -> Group {
        let mut axis = Group::new();
        for power in (self.costs.start as u64..=self.costs.end as u64).step_by(self.step as usize) {
            let y = self.y(power as f64);
            let raised = LEFT - 12.0 - 9.0 * self.costs.end.to_string().len() as f64;
            axis.append(line((LEFT, y), (self.right, y), GRID));
            axis.append(text("10", (raised, y + 8.0), 22.0).set("text-anchor", "end"));
            axis.append(text(&power.to_string(), (raised, y - 2.0), 16.0));
        }
        let name = text(metric, (-(TOP + self.bottom) / 2.0, MARGIN + 16.0), 24.0);
        axis.add(line((LEFT, TOP), (LEFT, self.bottom), FAINT_INK))
            .add(name.set("text-anchor", "middle").set("transform", "rotate(-90)"))
    }

    /// Labels the sizes themselves, from the largest down, as far as they have room.
    fn size_axis(&self, sizes: &[u64], unit: Option<&str>) -> Group {
        let mut axis = Group::new().set("text-anchor", "middle");
        let mut taken_from = f64::INFINITY;
        for &size in sizes.iter().rev() {
            let (x, label) = (self.x(size), size.to_string());
            let reach = 8.0 + width(&label, 22.0) / 2.0;
            if x + reach <= taken_from {
                taken_from = x - reach;
                axis.append(line((x, TOP), (x, self.bottom), GRID));
                axis.append(text(&label, (x, self.bottom + 32.0), 22.0));
            }
        }
        let name = match unit {
            Some("n") => "n".to_owned(),
            Some(unit) => format!("size in {unit}"),
            None => "size: elements of a list, bits of a word, or n".to_owned(),
        };
        axis.add(line((LEFT, self.bottom), (self.right, self.bottom), FAINT_INK)).add(text(
            &name,
            ((LEFT + self.right) / 2.0, self.bottom + 72.0),
            24.0,
        ))
    }

    fn curve(&self, curve: &Curve) -> Group {
        let points: Vec<_> = curve.points.iter().map(|&(x, y)| (self.x(x), self.y(y))).collect();
        let mut marked = points.clone();
        marked.dedup_by(|(x, _), (earlier, _)| *x - *earlier < MARKER_SPACING);
        match points[..] {
            // A bound at one size is still a stretch of dashes.
            [(x, y)] if curve.marker.is_none() => draw(curve, &[(x - 22.0, y), (x + 22.0, y)], &[]),
            _ => draw(curve, &points, &marked),
        }
    }
}

/// To a tenth of a pixel, which also hides how platforms differ in the last bits of a logarithm.
fn scale(value: f64, from: &Range<f64>, to: Range<f64>) -> f64 {
    let part = (value - from.start) / (from.end - from.start);
    (10.0 * (to.start + part * (to.end - to.start))).round() / 10.0
}

/// The legend, and how far down it reaches.
fn legend(families: &[Family<'_>], across: Range<f64>, top: f64) -> (Group, f64) {
    let (mut legend, mut y, left) = (Group::new(), top, across.start);
    for Family { entry, summaries, curves } in families {
        let name = bold_within(across.end - left - 16.0, entry, (left, y + 7.0), 22.0);
        legend.append(Group::new().add(Title::new(printable(entry))).add(name));
        let room = across.end - left - 16.0;
        for line in summaries.iter().flat_map(|summary| wrapped(summary, room, SUMMARY_SIZE)) {
            y += SUMMARY_ROW;
            legend.append(text_within(room, &line, (left, y + 7.0), SUMMARY_SIZE));
        }
        for curve in curves {
            y += LEGEND_ROW;
            legend.append(draw(curve, &[(left, y), (left + 44.0, y)], &[(left + 22.0, y)]));
            let room = across.end - left - 56.0;
            legend.append(text_within(room, &curve.label, (left + 56.0, y + 7.0), 20.0));
            for gap in &curve.gaps {
                y += LEGEND_ROW;
                let note = text_within(room, gap, (left + 56.0, y + 4.0), 20.0);
                legend.append(note.set("fill", WARNING_INK));
            }
        }
        y += 1.5 * LEGEND_ROW;
    }
    (legend, y)
}

/// Lines that fit `room`, broken after a clause where that will do, and else between words.
fn wrapped(summary: &str, room: f64, size: f64) -> Vec<String> {
    let fits = |line: &str| width(line.trim_end(), size) <= room;
    let pieces = summary.split_inclusive(", ").flat_map(|clause| match fits(clause) {
        true => vec![clause],
        false => clause.split_inclusive(' ').collect(),
    });
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if fits(&format!("{line}{piece}")) => *line += piece,
            _ => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// A line through `points` in the manner of `curve`, with its markers at `marked`.
fn draw(curve: &Curve, points: &[Position], marked: &[Position]) -> Group {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x},{y}")).collect();
    let stroke = Polyline::new()
        .set("points", points.join(" "))
        .set("fill", "none")
        .set("stroke", curve.colour)
        .set("stroke-width", 3)
        .set("stroke-linejoin", "round");
    let group = Group::new();
    let Some(marker) = curve.marker else {
        return group.add(stroke.set("stroke-dasharray", "10 7"));
    };
    marked.iter().fold(group.add(stroke), |group, (x, y)| {
        let marker = Path::new().set("d", marker).set("fill", curve.colour).set("stroke", "white");
        group.add(marker.set("transform", format!("translate({x} {y})")))
    })
}

fn line((x1, y1): Position, (x2, y2): Position, colour: &str) -> Line {
    Line::new().set("x1", x1).set("y1", y1).set("x2", x2).set("y2", y2).set("stroke", colour)
}
