//! A ruler: a word whose length is a polynomial in the sizes of a definition's parameters.
//!
//! `cat` adds lengths, and `iterate (cat s) r q` has the length |s|·|q| + |r|.

use atr_core::{BinderId, ExprId, ExprKind, Globals, Term};
use atr_diagnostic::{Checked, Span};
use atr_vm::Word;

use super::draft::Drafting;
use super::sizes::{Key, Length, Measure, Polynomial, Selector, Symbol};

/// The rulers of one definition.
#[derive(Default)]
pub(super) struct Rulers(Vec<(Polynomial, BinderId)>);

impl Rulers {
    /// A ruler of this length. A new one is built once for each call, before all else.
    pub fn of(
        &mut self,
        tree: &mut Term,
        globals: &Globals<'_>,
        length: Length,
    ) -> Checked<BinderId> {
        if let Some((_, ruler)) = self.0.iter().find(|(known, _)| *known == length.polynomial) {
            return Ok(*ruler);
        }
        let (params, body) = tree.parameters(tree.root);
        let span = tree[body].span;
        let mut builder =
            Builder { tree, globals, params: &params, length: &length, span, sizes: Vec::new() };
        let (sum, formula) = (builder.word(&length.polynomial)?, builder.formula());
        let sizes = builder.sizes.into_iter();
        let value = sizes.rfold(sum, |body, (_, name, value)| {
            tree.add(ExprKind::Let { name, value, body }, span)
        });
        let name = tree.supply("ruler".to_owned() + &"'".repeat(self.0.len()), 0, span);
        tree.wrap(body, |tree, moved| {
            let notes = tree.notes.remove(&body);
            tree.notes.extend(notes.map(|notes| (moved, notes)));
            ExprKind::Let { name, value, body: moved }
        });
        tree.note(body, format!("A word of {formula} bits."));
        self.0.push((length.polynomial, name));
        Ok(name)
    }
}

struct Builder<'b> {
    tree: &'b mut Term,
    globals: &'b Globals<'b>,
    params: &'b [BinderId],
    length: &'b Length,
    span: Span,
    /// The words that are measured out first, each with its name.
    sizes: Vec<(Symbol, BinderId, ExprId)>,
}

impl Builder<'_> {
    fn call(&mut self, name: &str, args: &[ExprId]) -> Checked<ExprId> {
        self.tree.library_call(self.globals, name, args, self.span)
    }

    fn zeros(&mut self, count: i64) -> ExprId {
        let word: Word = "0".repeat(count as usize).parse().expect("these are bits");
        self.tree.constant(word, self.span)
    }

    /// By Horner's rule.
    fn word(&mut self, length: &Polynomial) -> Checked<ExprId> {
        let Some(symbol) =
            length.symbols().max_by_key(|symbol| symbol.key.measure == Measure::Count)
        else {
            return Ok(self.zeros(length.constant_term()));
        };
        let (times, rest) = length.divided_by(symbol);
        let unit = self.named_size(symbol)?;
        let unit = self.tree.variable(unit, self.span);
        let is_once = times == Polynomial::constant(1);
        if is_once && rest == Polynomial::default() {
            return Ok(unit);
        }
        let rest = self.word(&rest)?;
        if is_once {
            return self.call("cat", &[unit, rest]);
        }
        let (step, times) = (self.call("cat", &[unit])?, self.word(&times)?);
        self.call("iterate", &[step, rest, times])
    }

    fn named_size(&mut self, symbol: Symbol) -> Checked<BinderId> {
        let param = self.params[self.length.parameter(symbol)];
        let known =
            self.sizes.iter().find(|(known, ..)| *known == symbol).map(|(_, name, _)| *name);
        if let Some(name) = known.or((symbol.key == Key::BITS).then_some(param)) {
            return Ok(name);
        }
        let what = if symbol.key.measure == Measure::Count { "tally" } else { "longest" };
        let name = self.tree.supply(format!("{what}_of_{}", self.tree[param].name), 0, self.span);
        let word = self.tree.variable(param, self.span);
        let value = self.size(word, symbol.key)?;
        self.sizes.push((symbol, name, value));
        Ok(name)
    }

    /// A word with at least as many bits as `word` has of `key`.
    fn size(&mut self, word: ExprId, key: Key) -> Checked<ExprId> {
        let (span, empty) = (self.span, self.zeros(0));
        match key.split() {
            None if key.measure == Measure::Count => {
                let element = self.tree.supply("_", 0, span);
                let blank = self.tree.abstraction(&[element], empty, span);
                self.call("map", &[blank, word])
            }
            None | Some((Selector::Total, _)) => Ok(word),
            Some((Selector::Field(index), inner)) => {
                let field = self.tree.field(self.globals, word, index.into())?;
                self.size(field, inner)
            }
            Some((Selector::Element, inner)) => {
                let params = ["x", "y"].map(|name| self.tree.supply(name, 0, span));
                let [first, second] =
                    [self.tree.variable(params[0], span), self.tree.variable(params[0], span)];
                let (own, then) = (self.size(first, inner)?, self.size(second, inner)?);
                let [longest, otherwise] =
                    [self.tree.variable(params[1], span), self.tree.variable(params[1], span)];
                let test = self.call("len_lt", &[longest, own])?;
                let body = self.tree.add(ExprKind::If { test, then, otherwise }, span);
                let step = self.tree.abstraction(&params, body, span);
                self.call("fold", &[step, empty, word])
            }
        }
    }

    fn formula(&self) -> String {
        let name = |symbol: &Symbol| {
            let mut text = self.tree[self.params[self.length.parameter(*symbol)]].name.to_string();
            let mut key = symbol.key;
            while let Some((step, inner)) = key.split() {
                text += &match step {
                    Selector::Total => return format!("|{text}|"),
                    Selector::Element => "[i]".to_owned(),
                    Selector::Field(index) => format!("[{index}]"),
                };
                key = inner;
            }
            if key.measure == Measure::Count {
                format!("length({text})")
            } else {
                format!("|{text}|")
            }
        };
        let terms = self.length.polynomial.terms().rev().map(|(factors, coefficient)| {
            let number = (coefficient != 1 || factors.is_empty()).then(|| coefficient.to_string());
            number.into_iter().chain(factors.iter().map(name)).collect::<Vec<_>>().join("·")
        });
        Some(terms.collect::<Vec<_>>().join(" + "))
            .filter(|sum| !sum.is_empty())
            .unwrap_or("0".to_owned())
    }
}
