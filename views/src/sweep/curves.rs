//! What a plot shows: its curves, and how they are told apart.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::results::{Results, Series, name_of_limit};

/// Okabe and Ito's palette, which survives colour blindness, with a brown and a violet for its yellow.
const COLOURS: [&str; 9] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c510a",
    "#7b3294",
];
const GREY: &str = "#6b7280";

/// Paths around the origin: a disc, a square, a triangle, a diamond, a wedge and a cross.
const MARKERS: [&str; 6] = [
    "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0z",
    "M-6-6h12v12h-12z",
    "M0-9l8 14h-16z",
    "M0-9l8 9l-8 9l-8-9z",
    "M0 9l8-14h-16z",
    "M-3-8h6v5h5v6h-5v5h-6v-5h-5v-6h5z",
];

/// An entry's curves: its measured costs, and then its bounds.
pub struct Family<'r> {
    pub entry: &'r str,
    /// The orders of its bounds, a line for each.
    pub summaries: Vec<&'r str>,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub label: String,
    pub colour: &'static str,
    /// A bound has none, and is dashed.
    pub marker: Option<&'static str>,
    /// Each size, with the decimal logarithm of its cost.
    pub points: Vec<(u64, f64)>,
    /// Why sizes have no point, as in "out of fuel at 64, 128".
    pub gaps: Vec<String>,
}

/// Colours tell entries apart, and markers kinds of input. If there is only one of either, both
/// tell the other.
pub fn families(results: &Results) -> Vec<Family<'_>> {
    let (one_entry, one_kind) = (results.by_entry().len() == 1, results.kinds == 1);
    let mut families = Vec::new();
    for (entry, its_series) in results.by_entry().enumerate() {
        let (mut curves, mut bounds) = (Vec::new(), Vec::new());
        for (kind, series) in its_series.iter().enumerate() {
            let colour = COLOURS[if one_entry { kind } else { entry } % COLOURS.len()];
            let marker = MARKERS[if one_kind { entry } else { kind } % MARKERS.len()];
            let what = if one_kind { "measured" } else { &series.kind };
            curves.push(measured(series, what, colour, marker));
            if its_series[..kind].iter().all(|other| other.range != series.range) {
                bounds.extend(match its_series.iter().all(|other| other.range == series.range) {
                    true if one_entry && !one_kind => bound(series, "static bound", GREY),
                    true => bound(series, "static bound", colour),
                    false => bound(series, &format!("bound on {}", series.range), colour),
                });
            }
        }
        curves.append(&mut bounds);
        let summaries: Vec<_> = its_series.iter().filter_map(|it| it.summary.as_deref()).collect();
        let summaries = crate::distinct(&summaries).copied().collect();
        families.push(Family { entry: &its_series[0].entry, summaries, curves });
    }
    families
}

fn measured(series: &Series, what: &str, colour: &'static str, marker: &'static str) -> Curve {
    let label = match series.exponent() {
        Some(exponent) => format!("{what}, exponent {exponent:.2}"),
        None => what.to_owned(),
    };
    let points = series.amounts().map(|(size, cost)| (size, (cost as f64).log10())).collect();
    Curve { label, colour, marker: Some(marker), points, gaps: gaps(series) }
}

fn gaps(series: &Series) -> Vec<String> {
    let mut by_limit: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (size, point) in series.dearest() {
        if let Err(limit) = &point.outcome {
            by_limit.entry(name_of_limit(limit)).or_default().push(size.to_string());
        }
    }
    by_limit.iter().map(|(limit, sizes)| format!("{limit} at {}", sizes.join(", "))).collect()
}

fn bound(series: &Series, what: &str, colour: &'static str) -> Option<Curve> {
    let label = what.to_owned();
    let by_size = series.points.chunk_by(|a, b| a.size == b.size).filter(|all| all[0].size > 0);
    let highest =
        by_size.filter_map(|all| Some((all[0].size, all.iter().flat_map(|p| &p.bound).max()?)));
    let points: Vec<_> =
        highest.filter(|it| it.1.bits() > 0).map(|(size, bound)| (size, log10(bound))).collect();
    (!points.is_empty()).then_some(Curve { label, colour, marker: None, points, gaps: Vec::new() })
}

/// A bound can be far beyond the range of `f64`.
pub fn log10(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    let leading = (number >> dropped).iter_u64_digits().next().unwrap_or(1);
    (leading as f64).log10() + dropped as f64 * std::f64::consts::LOG10_2
}
