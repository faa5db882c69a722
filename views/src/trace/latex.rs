//! The derivation as a document for `bussproofs`.
//!
//! Few derivations fit a page, and TeX has no box wider than 5.75 m. So, as in a paper, a premise
//! that does not fit is given a name, 𝒟ₙ, and is displayed by itself later.

use std::io::{self, Write};

use super::derivation::{Derivation, Judgement};
use super::terms::{Terms, Widths};

pub const WIDTHS: Widths = Widths { term: 42, word: 24 };

/// What fits a page: characters of the typewriter font across, and inferences down.
const PAGE_WIDTH: f32 = 176.0;
const PAGE_HEIGHT: usize = 22;

/// Room between premises, and for a named premise or one that is left out, in characters.
const SEPARATION: f32 = 6.0;
const STAND_IN: f32 = 12.0;
const GAP: f32 = 28.0;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,bussproofs}
\pagestyle{empty}
\setlength{\parindent}{0pt}
\begin{document}
\footnotesize\frenchspacing
Beside each rule: its own cost / the cost of the derivation that ends in it.
";

pub fn write(terms: &Terms<'_>, derivation: &Derivation, out: &mut dyn Write) -> io::Result<()> {
    let roots = divide(terms, derivation);
    let document = Document { terms, derivation, roots: &roots };
    out.write_all(PREAMBLE.as_bytes())?;
    for (number, &root) in roots.iter().enumerate() {
        writeln!(out, "\n\\begin{{prooftree}}")?;
        let name = (roots.len() > 1).then(|| format!("$\\mathcal{{D}}_{{{number}}}$:"));
        document.inference(root, name, out)?;
        writeln!(out, "\\end{{prooftree}}")?;
    }
    writeln!(out, "\n\\end{{document}}")
}

struct Document<'d> {
    terms: &'d Terms<'d>,
    derivation: &'d Derivation,
    /// The judgements that end a display, in order. Each is named after its place here.
    roots: &'d [usize],
}

impl Document<'_> {
    /// Writes premises, then their conclusion. The recursion is no deeper than a page is high.
    fn inference(&self, index: usize, name: Option<String>, out: &mut dyn Write) -> io::Result<()> {
        let judgement @ Judgement { gap, .. } = &self.derivation.judgements[index];
        for premise in self.derivation.premises(index) {
            let subtotal = self.derivation.judgements[premise].subtotal;
            match self.roots.binary_search(&premise) {
                Ok(number) => {
                    writeln!(out, "\\AxiomC{{$\\mathcal{{D}}_{{{number}}}$ ({subtotal})}}")?
                }
                Err(_) => self.inference(premise, None, out)?,
            }
        }
        let premises = self.derivation.premises(index).count() + usize::from(gap.nodes > 0);
        if gap.nodes > 0 {
            writeln!(out, "\\AxiomC{{\\textit{{{gap}}} ({})}}", gap.cost)?;
        } else if premises == 0 {
            writeln!(out, "\\AxiomC{{}}")?;
        }
        if let Some(name) = name {
            writeln!(out, "\\LeftLabel{{{name}}}")?;
        }
        let [term, value] = sides(self.terms, judgement).map(|side| typewriter(&side));
        // No rule has more than three premises.
        let command = ["Unary", "Unary", "Binary", "Trinary"][premises];
        writeln!(out, "\\RightLabel{{\\scriptsize {}}}", label(judgement))?;
        writeln!(out, "\\{command}InfC{{{term} $\\Downarrow$ {value}}}")
    }
}

fn sides(terms: &Terms<'_>, judgement: &Judgement) -> [String; 2] {
    [terms.node(judgement.node), terms.clip(terms.value(judgement.value))]
}

fn label(Judgement { node, subtotal, .. }: &Judgement) -> String {
    format!("{} {}/{subtotal}", node.rule.name(), node.cost)
}

/// The room that a derivation takes, and where its conclusion starts and ends.
#[derive(Clone, Copy, Default)]
struct Extent {
    width: f32,
    height: usize,
    start: f32,
    end: f32,
}

impl Extent {
    fn line(width: f32) -> Self {
        Extent { width, height: 1, start: 0.0, end: width }
    }

    fn beside(self, right: Extent) -> Self {
        let offset = self.width + SEPARATION;
        let height = self.height.max(right.height);
        Extent { width: offset + right.width, height, start: self.start, end: offset + right.end }
    }

    /// Centres a conclusion under these premises, with a label after the longer of the two.
    fn over(self, conclusion: f32, label: f32) -> Self {
        let start = (self.start + self.end - conclusion) / 2.0;
        let (end, overhang) = (start + conclusion, (-start).max(0.0));
        let width = overhang + self.width.max(self.end.max(end) + label);
        Extent { width, height: self.height + 1, start: overhang + start, end: overhang + end }
    }
}

/// Chooses the judgements that end a display: from the leaves down, while a derivation does not fit
/// the page, its largest premise is named.
fn divide(terms: &Terms<'_>, derivation: &Derivation) -> Vec<usize> {
    let mut roots = vec![0];
    let mut extents = vec![Extent::default(); derivation.judgements.len()];
    for (index, judgement) in derivation.judgements.iter().enumerate().rev() {
        let sides = sides(terms, judgement).map(|side| width(&side));
        let conclusion = sides[0] + 3.0 + sides[1];
        let label = 1.0 + label(judgement).len() as f32;
        let mut inline: Vec<usize> = derivation.premises(index).collect();
        extents[index] = loop {
            let premises = derivation.premises(index).map(|premise| extents[premise]);
            let gap = (judgement.gap.nodes > 0).then(|| Extent::line(GAP + label));
            let above = premises.chain(gap).reduce(Extent::beside).unwrap_or_default();
            let extent = above.over(conclusion, label);
            let too_high = extent.height > PAGE_HEIGHT;
            inline.sort_by_key(|&premise| match extents[premise] {
                Extent { height, .. } if too_high => height,
                Extent { width, .. } => width as usize,
            });
            // The name of a display stands at its left.
            let too_wide = STAND_IN / 2.0 + extent.width > PAGE_WIDTH;
            let Some(largest) = inline.pop_if(|_| too_high || too_wide) else { break extent };
            extents[largest] = Extent::line(STAND_IN);
            roots.push(largest);
        };
    }
    roots.sort_unstable();
    roots
}

/// Any text as LaTeX that shows it, in ASCII and with no package but `amssymb`.
fn typewriter(text: &str) -> String {
    let escaped: String = text.chars().map(|c| glyph(c).0).collect();
    format!("\\texttt{{{escaped}}}")
}

fn width(text: &str) -> f32 {
    text.chars().map(|c| glyph(c).1).sum()
}

/// A character's LaTeX, and its width.
fn glyph(c: char) -> (String, f32) {
    let symbol = match c {
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' => {
            return (format!("\\symbol{{{}}}{{}}", u32::from(c)), 1.0);
        }
        ' '..='~' => return (c.to_string(), 1.0),
        'ε' | 'ϵ' => "\\varepsilon",
        '◇' | '◊' | '⋄' | '♦' => "\\Diamond",
        '□' | '◻' => "\\Box",
        '→' => "\\rightarrow",
        '⇒' => "\\Rightarrow",
        '⟨' => "\\langle",
        '⟩' => "\\rangle",
        '…' => "\\ldots",
        '′' | '’' => return ("'".to_owned(), 1.0),
        '“' | '”' => return ("\"".to_owned(), 1.0),
        _ => return ("?".to_owned(), 1.0),
    };
    (format!("${symbol}$"), if matches!(c, '…' | '→' | '⇒') { 2.5 } else { 1.5 })
}
