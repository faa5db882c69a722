//! Reads each view back. A reader checks that the view agrees with itself, and returns its cost.

use serde_json::Value;

/// What a trace stands for.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Traced {
    pub cost: u64,
    pub shown: u64,
    pub left_out: u64,
}

impl Traced {
    fn add(&mut self, cost: u64, left_out: Option<u64>) {
        self.cost += cost;
        self.shown += u64::from(left_out.is_none());
        self.left_out += left_out.unwrap_or(0);
    }
}

fn numbers(text: &str) -> Vec<u64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

fn left_out(line: &str) -> Option<u64> {
    line.strip_suffix(" left out").map(|start| *numbers(start).last().unwrap())
}

/// The rows of a table, under its heading.
fn rows(table: &str) -> impl Iterator<Item = &str> {
    table.lines().skip(1).take_while(|line| !line.is_empty())
}

pub fn objects(jsonl: &str) -> Vec<Value> {
    jsonl.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn sum<'v>(objects: impl IntoIterator<Item = &'v Value>, key: &str) -> u64 {
    objects.into_iter().map(|object| object[key].as_u64().unwrap()).sum()
}

pub fn text(trace: &str) -> Traced {
    let mut traced = Traced::default();
    let is_state = |line: &&str| line.is_empty() || line.starts_with(['C', 'E', 'K']);
    let lines: Vec<_> = trace.lines().filter(|line| !is_state(line)).collect();
    let [_heading, rows @ .., _value, cost] = &lines[..] else { panic!("{trace}") };
    for row in rows {
        traced.add(numbers(row)[0], left_out(row));
        assert_eq!(numbers(row)[1], traced.cost, "{row}");
    }
    assert_eq!(*cost, format!("cost {}", traced.cost));
    traced
}

pub fn jsonl(trace: &str) -> Traced {
    let mut traced = Traced::default();
    for object in objects(trace) {
        traced.add(sum([&object], "cost"), object["left_out"].as_u64());
        assert_eq!(object["total"], traced.cost);
        assert_eq!(object["rule"].is_null(), object["left_out"].is_u64());
    }
    traced
}

pub fn tree(trace: &str) -> Traced {
    let mut traced = Traced::default();
    let start = trace.find("derivation").unwrap();
    // For each open node, what its remaining premises must cost.
    let mut owed: Vec<u64> = Vec::new();
    for row in rows(trace) {
        let (subtotal, cost) = (numbers(row)[0], numbers(row)[1]);
        traced.add(cost, left_out(row));
        let node: String = row.chars().skip(start).collect();
        if let Some(conclusion) = owed.last_mut() {
            *conclusion = conclusion.checked_sub(subtotal).expect(row);
            let (guides, _) = node.split_once(if *conclusion == 0 { '└' } else { '├' }).expect(row);
            let (skipped, guides) = guides.split_once("] ").unwrap_or(("[+0", guides));
            let depth = numbers(skipped)[0] as usize + guides.chars().count() / 2 + 1;
            assert_eq!(depth, owed.len(), "{row}");
        }
        owed.push(subtotal - cost);
        while owed.pop_if(|owed| *owed == 0).is_some() {}
    }
    assert!(owed.is_empty() && trace.ends_with(&format!("\ncost {}\n", traced.cost)));
    traced
}

/// Follows the stack of proofs that `bussproofs` keeps.
pub fn latex(document: &str) -> Traced {
    let mut traced = Traced::default();
    let (mut proofs, mut displays, mut references) = (Vec::new(), Vec::new(), Vec::new());
    let (mut cost, mut subtotal) = (0, 0);
    for line in document.lines() {
        let (command, argument) = line.split_once('{').unwrap_or_default();
        match (command, &numbers(argument)[..]) {
            ("\\AxiomC", []) => proofs.push(0),
            ("\\AxiomC", &[count, cost]) => {
                if argument.contains("left out") {
                    traced.add(cost, Some(count));
                } else {
                    references.push((count, cost));
                }
                proofs.push(cost);
            }
            ("\\RightLabel", &[own, all]) => (cost, subtotal) = (own, all),
            ("\\end", _) if argument == "prooftree}" => {
                assert_eq!(proofs.len(), 1);
                displays.push((displays.len() as u64, proofs.remove(0)));
            }
            _ => {
                let inferences = ["\\UnaryInfC", "\\BinaryInfC", "\\TrinaryInfC"];
                let Some(index) = inferences.iter().position(|c| *c == command) else { continue };
                let premises: u64 = proofs.drain(proofs.len() - index - 1..).sum();
                assert_eq!(cost + premises, subtotal, "{line}");
                traced.add(cost, None);
                proofs.push(subtotal);
            }
        }
    }
    references.push((0, traced.cost));
    references.sort();
    assert_eq!(references, displays, "each display is used once");
    traced
}

/// The sum of each table of a profile.
pub fn tables(profile: &str) -> Vec<u64> {
    profile
        .split("\n\n")
        .skip(1)
        .map(|table| rows(table).map(|row| numbers(row)[0]).sum())
        .collect()
}

pub fn folded(stacks: &str) -> Vec<(Vec<&str>, u64)> {
    let lines = stacks.lines().map(|line| line.split_once(' ').unwrap());
    lines.map(|(stack, cost)| (stack.split(';').collect(), cost.parse().unwrap())).collect()
}

/// The name and the cost of each box. Every box but the first must stand within another.
pub fn flame_graph(svg: &str) -> Vec<(String, u64)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let known = ["svg", "title", "rect", "text", "g", ""];
    assert!(document.descendants().all(|node| known.contains(&node.tag_name().name())));
    let mut boxes: Vec<[f64; 4]> = Vec::new();
    let tips = document.descendants().filter(|node| node.has_tag_name("title")).skip(1);
    let read = |tip: roxmltree::Node<'_, '_>| {
        let rectangle = tip.next_sibling_element().unwrap();
        let edges @ [x, y, width, height] = ["x", "y", "width", "height"]
            .map(|key| rectangle.attribute(key).unwrap().parse().unwrap());
        let bears = |&[left, top, across, _]: &[f64; 4]| {
            top == y + height + 2.0 && left <= x && x + width <= left + across + 1.5
        };
        assert!(boxes.is_empty() || boxes.iter().any(bears), "{:?}", tip.text());
        boxes.push(edges);
        let (name, cost) = tip.text().unwrap().trim().rsplit_once(": cost ").unwrap();
        (name.to_owned(), numbers(cost)[0])
    };
    tips.map(read).collect()
}
