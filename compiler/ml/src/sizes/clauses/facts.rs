//! From a path's terms to linear forms, and the facts that hold between them.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use atr_vm::limits::with_stack;

use super::measures::Types;
use super::terms::{Path, Term, TermId, Terms};
use crate::ir::{Primitive, Type};
use crate::sizes::algebra::{Linear, Polyhedron};

/// A fact that holds where all its premises do.
#[derive(Debug)]
pub(crate) struct Implication {
    pub premises: Vec<Linear>,
    pub fact: Linear,
}

/// A constant divisor beyond this is treated as any other, to keep coefficients small.
const LARGEST_EXACT_DIVISOR: i64 = 16;

pub(crate) struct Translator<'a> {
    pub types: &'a Types,
    pub terms: &'a Terms,
    pub path: &'a Path,
    pub polyhedron: Polyhedron,
    pub implications: Vec<Implication>,
    /// Forms whose least and greatest values are worth rounding to integers.
    pub roundings: Vec<Linear>,
    /// The dimensions of each value.
    pub forms: HashMap<TermId, Rc<[Linear]>>,
    /// The quotient of each dividend by each constant, and whether it rounds down.
    pub quotients: BTreeMap<(Linear, i64, bool), Linear>,
}

impl Translator<'_> {
    pub fn all(&mut self, terms: &[TermId]) -> Vec<Linear> {
        terms.iter().flat_map(|&term| self.dimensions(term).to_vec()).collect()
    }

    pub fn dimensions(&mut self, term: TermId) -> Rc<[Linear]> {
        if let Some(forms) = self.forms.get(&term) {
            return Rc::clone(forms);
        }
        let (types, terms) = (self.types, self.terms);
        let known = with_stack(|| match &terms.arena[term] {
            (Term::Number(number), _) => {
                i32::try_from(number).ok().map(|number| vec![Linear::constant(number.into())])
            }
            (Term::Primitive(primitive, args), Type::Int | Type::Char) => {
                let operands = self.all(args);
                self.arithmetic(*primitive, &operands).map(|form| vec![form])
            }
            _ => self.constructed(term),
        });
        let unknown = |this: &mut Self| {
            let dimensions = types.of(terms.ty(term)).dimensions.iter();
            dimensions
                .map(|dimension| {
                    if dimension.is_count() {
                        this.polyhedron.natural()
                    } else {
                        this.polyhedron.integer()
                    }
                })
                .collect()
        };
        let forms: Rc<[Linear]> = known
            .filter(|forms| forms.iter().all(Linear::is_small))
            .unwrap_or_else(|| unknown(self))
            .into();
        self.forms.insert(term, Rc::clone(&forms));
        forms
    }

    /// Rule 1: the dimensions of a value are those of its fields, and what its constructor adds.
    fn constructed(&mut self, term: TermId) -> Option<Vec<Linear>> {
        let (measures, (constructor, fields)) =
            (self.types.of(self.terms.ty(term)), self.path.view(self.terms, term)?);
        let recipe = measures.constructors.get(constructor)?;
        let mut forms = vec![Linear::default(); measures.dimensions.len()];
        if let Some((dimension, amount)) = recipe.own {
            forms[dimension] = Linear::constant(amount);
        }
        for (&field, embedding) in fields.iter().zip(&recipe.fields) {
            if embedding.dimensions.iter().any(Option::is_some) {
                for (form, place) in self.dimensions(field).iter().zip(&embedding.dimensions) {
                    if let Some(place) = *place {
                        forms[place] = std::mem::take(&mut forms[place]) + form;
                    }
                }
            }
        }
        Some(forms)
    }

    /// Rule 3: what is linear in arithmetic.
    fn arithmetic(&mut self, primitive: Primitive, operands: &[Linear]) -> Option<Linear> {
        Some(match (primitive, operands) {
            (Primitive::Add, [a, b]) => a.clone() + b,
            (Primitive::Subtract, [a, b]) => a.clone() - b,
            (Primitive::Negate, [a]) => -a,
            (Primitive::Ord | Primitive::Chr, [a]) => a.clone(),
            (Primitive::Multiply, [a, b]) => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => b * factor,
                (_, Some(factor)) => a * factor,
                _ => self.product(a, b),
            },
            (Primitive::Div | Primitive::Quot, [a, b]) => match b.as_constant() {
                Some(divisor @ 1..=LARGEST_EXACT_DIVISOR) => {
                    self.exact_quotient(a, divisor, primitive == Primitive::Div)
                }
                _ => self.quotient(a, b),
            },
            (Primitive::Mod | Primitive::Rem, [a, b]) => match b.as_constant() {
                Some(divisor @ 1..=LARGEST_EXACT_DIVISOR) => {
                    a.clone()
                        - &(&self.exact_quotient(a, divisor, primitive == Primitive::Mod) * divisor)
                }
                _ => self.remainder(a, b, primitive == Primitive::Mod),
            },
            _ => return None,
        })
    }

    fn state(&mut self, premises: &[Linear], facts: &[Linear]) {
        let implication =
            |fact: &Linear| Implication { premises: premises.to_vec(), fact: fact.clone() };
        self.implications.extend(facts.iter().map(implication));
    }

    fn product(&mut self, a: &Linear, b: &Linear) -> Linear {
        let product = self.polyhedron.integer();
        if a == b {
            self.state(&[], &[product.clone() - a, product.clone() + a]);
        } else {
            self.state(&[a.clone(), b.clone()], std::slice::from_ref(&product));
            self.state(&[a.clone() - 1, b.clone() - 1], &[product.clone() - a - b + 1]);
        }
        product
    }

    fn exact_quotient(&mut self, a: &Linear, divisor: i64, rounds_down: bool) -> Linear {
        let key = (a.clone(), divisor, rounds_down);
        if let Some(quotient) = self.quotients.get(&key) {
            return quotient.clone();
        }
        let quotient = self.polyhedron.integer();
        let left = a.clone() - &(&quotient * divisor);
        let lowest = if rounds_down { 0 } else { 1 - divisor };
        self.state(&[], &[left.clone() - lowest, -&left + (divisor - 1)]);
        if !rounds_down {
            self.state(std::slice::from_ref(a), std::slice::from_ref(&left));
            self.state(&[-a], &[-&left]);
        }
        // Quotients are whole, and so are their differences: if `n` is odd, `n - 1` is not.
        let near = self
            .quotients
            .iter()
            .filter(|((other, by, _), _)| other.symbols() == a.symbols() && *by == divisor);
        self.roundings
            .extend(near.map(|(_, other)| quotient.clone() - other).chain([quotient.clone()]));
        self.quotients.insert(key, quotient.clone());
        quotient
    }

    fn quotient(&mut self, a: &Linear, b: &Linear) -> Linear {
        let quotient = self.polyhedron.integer();
        self.state(&[a.clone(), b.clone() - 1], &[quotient.clone(), a.clone() - &quotient]);
        self.state(&[a.clone(), b.clone() - 2], &[a.clone() - &(&quotient * 2)]);
        self.state(&[-a - 1, b.clone() - 1], &[-&quotient, quotient.clone() - a]);
        quotient
    }

    /// It has the divisor's sign where the quotient rounds down, and otherwise the dividend's.
    fn remainder(&mut self, a: &Linear, b: &Linear, rounds_down: bool) -> Linear {
        let remainder = self.polyhedron.integer();
        for (sign_a, sign_b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let (a, b, size) =
                (a * sign_a, b * sign_b, &remainder * if rounds_down { sign_b } else { sign_a });
            let signs = [b.clone() - 1, a.clone()];
            if !rounds_down {
                self.state(&signs[..1], &[b.clone() - &size - 1]);
            }
            if sign_a == sign_b || !rounds_down {
                self.state(
                    &signs[..if rounds_down { 1 } else { 2 }],
                    &[size.clone(), b.clone() - &size - 1],
                );
                self.state(&signs, &[a.clone() - &size]);
                self.state(&[b.clone() - 1, a.clone() - &b], &[a - &b - &size]);
            }
        }
        remainder
    }
}
