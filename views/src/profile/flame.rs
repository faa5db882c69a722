//! A flame graph as a slide, with no script.
//!
//! A box is as wide as its cost, and stands on its caller. What nothing stands on is its own cost.

use std::cmp::Reverse;

use svg::Node;
use svg::node::element::{Group, Rectangle, Title};

use super::stacks::{StackId, Stacks};
use super::{Profile, percent};
use crate::lettering::{text, text_within, width};
use crate::picture::{FAINT_INK, MARGIN, Picture, SLIDE};
use crate::text::grouped;

const TOP: f64 = 124.0;
/// On a slide, rows share this height, within their limits. A deep stack makes the picture taller.
const ROWS_HEIGHT: f64 = 520.0;
const ROW_LIMITS: (f64, f64) = (26.0, 64.0);
const LEGEND_HEIGHT: f64 = 76.0;
/// The font's size in a box that is low, or narrow for its name.
const SMALL_PRINT: f64 = 15.0;
const PADDING: f64 = 5.0;
/// Narrower boxes could not be seen.
const NARROWEST: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Program,
    Library,
    Clock,
}

impl Kind {
    const ALL: [Kind; 3] = [Kind::Program, Kind::Library, Kind::Clock];

    fn colour(self) -> &'static str {
        ["#aecff0", "#b5e0c8", "#f9b765"][self as usize]
    }

    fn legend(self) -> &'static str {
        ["function", "library function", "clock tests"][self as usize]
    }
}

/// One box. Its left edge and its width are in units of cost.
struct Block<'o> {
    name: &'o str,
    kind: Kind,
    row: usize,
    left: u64,
    cost: u64,
}

pub fn graph(profile: &Profile, picture: &Picture) -> String {
    let (all, across) = (profile.all, picture.across());
    let blocks = blocks(profile, across);
    let rows = blocks.iter().map(|block| block.row + 1).max().unwrap_or(1) as f64;
    let row_height = (ROWS_HEIGHT * (picture.width() / SLIDE).sqrt() / rows).floor();
    let row_height = row_height.clamp(ROW_LIMITS.0, ROW_LIMITS.1);
    let bottom = TOP + rows * row_height;
    let (name, sum, clock) = (blocks[0].name, grouped(all.cost), percent(all.clock, all.cost));
    let metric = profile.steps.as_deref().unwrap_or("cost");
    let (title, subtitle) = match &profile.steps {
        Some(steps) => (format!("Where the steps of {name} go"), format!("{steps} {sum}")),
        None => (
            format!("Where the cost of {name} goes"),
            format!("cost {sum}, of which {clock} in clock tests"),
        ),
    };
    let mut sheet = picture.sheet(bottom + LEGEND_HEIGHT, &title, &subtitle);
    sheet.append(legend(&blocks, metric, MARGIN + across, bottom + 44.0));
    for block in &blocks {
        sheet.append(block.draw(metric, all.cost.max(1), across, bottom, row_height));
    }
    format!("{sheet}\n")
}

/// The boxes that are wide enough to see, the root first. On each, its clock tests stand leftmost,
/// and then what it calls, the costliest first.
fn blocks(profile: &Profile, across: f64) -> Vec<Block<'_>> {
    let Profile { stacks, all, .. } = profile;
    let totals = stacks.totals();
    let visible = |cost: u64| cost as f64 * across >= NARROWEST * all.cost.max(1) as f64;
    let mut blocks = Vec::new();
    let mut pending = vec![(Stacks::ROOT, 0)];
    while let Some((id, mut left)) = pending.pop() {
        let stack = &stacks.all[id];
        let in_library = stack.top.is_some_and(|function| profile.names[&function].in_library);
        let kind = if in_library { Kind::Library } else { Kind::Program };
        let (name, row, clock) = (profile.name(stack), stack.frames - 1, stack.own.clock);
        blocks.push(Block { name, kind, row, left, cost: totals[id] });
        if visible(clock) {
            blocks.push(Block {
                name: "clock",
                kind: Kind::Clock,
                row: row + 1,
                left,
                cost: clock,
            });
        }
        left += clock;
        let mut callees: Vec<StackId> = stack.callees.values().copied().collect();
        callees.sort_by_key(|&callee| Reverse(totals[callee]));
        for callee in callees.into_iter().filter(|&callee| visible(totals[callee])) {
            pending.push((callee, left));
            left += totals[callee];
        }
    }
    blocks
}

impl Block<'_> {
    fn draw(&self, metric: &str, all: u64, whole: f64, bottom: f64, row_height: f64) -> Group {
        let scale = |cost: u64| (cost as f64 / all as f64 * whole * 100.0).round() / 100.0;
        let (x, across) = (MARGIN + scale(self.left), scale(self.cost));
        let y = bottom - (self.row + 1) as f64 * row_height;
        let share = percent(self.cost, all);
        let rectangle = Rectangle::new()
            .set("x", x as f32)
            .set("y", y)
            .set("width", across - (across / 4.0).min(1.5))
            .set("height", row_height - 2.0)
            .set("rx", 3)
            .set("fill", self.kind.colour());
        let tip = Title::new(format!("{}: {metric} {}, {share}", self.name, self.cost));
        let mut group = Group::new().add(tip).add(rectangle);

        let (room, size) =
            (across - 2.0 * PADDING, (row_height * 0.55).clamp(SMALL_PRINT, 20.0).floor());
        let start = |size: f64| (x + PADDING, y + (row_height / 2.0 + size * 0.3).round());
        // A recursion stands on its definition, so its own name is enough.
        let short = self.name.rsplit('.').next().unwrap_or(self.name);
        let labels =
            [format!("{} {share}", self.name), format!("{short} {share}"), short.to_owned()];
        if let Some(label) = labels.iter().find(|label| width(label, size) <= room) {
            group.append(text(label, start(size), size));
        } else if room >= width(short, SMALL_PRINT).min(4.0 * SMALL_PRINT) {
            group.append(text_within(room, short, start(SMALL_PRINT), SMALL_PRINT));
        }
        group
    }
}

/// The key at its right is left out where it has no room.
fn legend(blocks: &[Block<'_>], metric: &str, right: f64, baseline: f64) -> Group {
    const SIZE: f64 = 20.0;
    let key = &format!("width is {metric}; a function stands on its caller");
    let (mut legend, mut x) = (Group::new(), MARGIN);
    for kind in Kind::ALL.into_iter().filter(|kind| blocks.iter().any(|block| block.kind == *kind))
    {
        let swatch = Rectangle::new().set("x", x).set("y", baseline - 17.0).set("rx", 3);
        legend.append(swatch.set("width", SIZE).set("height", SIZE).set("fill", kind.colour()));
        legend.append(text(kind.legend(), (x + 1.5 * SIZE, baseline), SIZE));
        x += (width(kind.legend(), SIZE) + 2.5 * SIZE).round();
    }
    if x + width(key, SIZE) > right {
        return legend;
    }
    legend.add(text(key, (right, baseline), SIZE).set("text-anchor", "end").set("fill", FAINT_INK))
}
