//! The reference evaluator: the paper's evaluation figure, one arm a rule. It is the only place
//! outside the machine that states a rule's cost.

use std::collections::BTreeMap;
use std::iter::successors;
use std::rc::Rc;

use crate::inputs::{Argument, Inputs, Oracle};
use crate::term::*;

/// How often a rule was applied, and what those nodes cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub count: u64,
    pub cost: u64,
}

/// What a derivation comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub value: Word,
    pub cost: u64,
    /// The rules that were used, by name.
    pub rules: BTreeMap<&'static str, Tally>,
    /// How many clock tests failed.
    pub cut_offs: u64,
}

#[derive(Clone)]
enum Value {
    Word(Rc<Word>),
    Closure(Name, Term, Env),
    /// With the arguments that it has been given so far.
    Oracle(Oracle, Vec<Word>),
}

/// What a name stands for.
enum Meaning {
    /// A parameter.
    Value(Value),
    /// A recursive function inside its own body: a `crec` term and its environment.
    Recursion(Term, Env),
    /// A `val`, or a `letrec` after its `in`. The name abbreviates the term, and is no variable.
    Abbreviation(Term, Env),
    /// An oracle symbol, which is no variable either.
    Symbol(Oracle),
}

#[derive(Clone, Default)]
struct Env(Option<Rc<(Name, Meaning, Env)>>);

impl Env {
    fn with(&self, name: &Name, meaning: Meaning) -> Env {
        Env(Some(Rc::new((name.clone(), meaning, self.clone()))))
    }

    fn get(&self, name: &Name) -> &Meaning {
        let mut entries = successors(self.0.as_deref(), |(_, _, outer)| outer.0.as_deref());
        &entries.find(|(bound, ..)| bound == name).expect("the program is well scoped").1
    }
}

/// Derives `entry K1 … Kn`. Gives up past `max_nodes` nodes.
pub(crate) fn run(
    program: &[Declaration],
    entry: &str,
    inputs: &Inputs,
    max_nodes: u64,
) -> Option<Outcome> {
    let mut env = program.iter().fold(Env::default(), |env, declaration| match declaration {
        Declaration::Val(name, _, term) => {
            env.with(name, Meaning::Abbreviation(term.clone(), env.clone()))
        }
        Declaration::Oracle(name, _) => env.with(name, Meaning::Symbol(inputs.oracles[&**name])),
    });
    let args = inputs.args.iter().enumerate().map(|(index, arg)| match arg {
        Argument::Word(word) => constant(word),
        Argument::Oracle(oracle) => {
            let symbol = format!("argument {index}").into();
            env = env.with(&symbol, Meaning::Symbol(*oracle));
            var(&symbol)
        }
    });
    let call = apply(var(&entry.into()), args);

    let mut derivation =
        Derivation { nodes_left: max_nodes, rules: BTreeMap::new(), cut_off: empty(), cut_offs: 0 };
    let value = derivation.word(&call, &env)?.to_vec();
    let Derivation { rules, cut_offs, .. } = derivation;
    Some(Outcome { value, cost: rules.values().map(|tally| tally.cost).sum(), rules, cut_offs })
}

struct Derivation {
    nodes_left: u64,
    rules: BTreeMap<&'static str, Tally>,
    /// The `ε` of every clock test. Reaching this very term is a cut-off.
    cut_off: Term,
    cut_offs: u64,
}

impl Derivation {
    /// Adds a node that concludes `value`.
    fn conclude(&mut self, rule: &'static str, cost: usize, value: Value) -> Option<Value> {
        self.node(rule, cost).map(|()| value)
    }

    fn node(&mut self, rule: &'static str, cost: usize) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let tally = self.rules.entry(rule).or_default();
        tally.count += 1;
        tally.cost += cost as u64;
        Some(())
    }

    fn word(&mut self, term: &Term, env: &Env) -> Option<Rc<Word>> {
        match self.evaluate(term, env)? {
            Value::Word(word) => Some(word),
            _ => panic!("a function stands where a word must: {term:?}"),
        }
    }

    fn evaluate(&mut self, term: &Term, env: &Env) -> Option<Value> {
        self.cut_offs += u64::from(Rc::ptr_eq(term, &self.cut_off));
        stacker::maybe_grow(64 << 10, 8 << 20, || self.rule(term, env))
    }

    fn rule(&mut self, term: &Term, env: &Env) -> Option<Value> {
        let word = |bits: &[bool]| Value::Word(Rc::new(bits.to_vec()));
        match &**term {
            Node::Const(constant) => self.conclude("Val", 1, word(constant)),
            Node::Fn(x, _, body) => {
                self.conclude("Val", 1, Value::Closure(x.clone(), body.clone(), env.clone()))
            }
            Node::Var(x) => {
                let z = match env.get(x) {
                    Meaning::Abbreviation(term, env) => return self.evaluate(term, env),
                    Meaning::Symbol(oracle) => {
                        return self.conclude("Val", 1, Value::Oracle(*oracle, Vec::new()));
                    }
                    Meaning::Value(z) => self.conclude("Val", 1, z.clone())?,
                    Meaning::Recursion(crec, env) => self.evaluate(crec, env)?,
                };
                let cost = if let Value::Word(z) = &z { z.len().max(1) } else { 1 };
                self.conclude("Env", cost, z)
            }
            Node::Crec(a, recursion) => {
                let Recursion { name: f, params, body, .. } = recursion;
                let in_time = down(cons(false, constant(a)), cons(false, var(&params[0])));
                let clocked = branch(in_time, body.clone(), self.cut_off.clone());
                let rest = params[1..].iter().rfold(clocked, |body, v| lambda(v, None, body));
                let later = Node::Crec([&[false], &a[..]].concat(), recursion.clone()).into();
                let env = env.with(f, Meaning::Recursion(later, env.clone()));
                self.conclude("Crec", 1, Value::Closure(params[0].clone(), rest, env))
            }
            Node::Cons(bit, s) => {
                let k = self.word(s, env)?;
                self.conclude("Cons", 1, word(&[&[*bit], &k[..]].concat()))
            }
            Node::Destr(s) => {
                let k = self.word(s, env)?;
                self.conclude("Destr", 1, word(k.get(1..).unwrap_or_default()))
            }
            Node::Test(bit, s) => {
                let k = self.word(s, env)?;
                self.conclude("Test", 1, word(if k.first() == Some(bit) { &[false] } else { &[] }))
            }
            Node::Down(s, t) => {
                let (ks, kt) = (self.word(s, env)?, self.word(t, env)?);
                let value = if ks.len() <= kt.len() { Value::Word(ks) } else { word(&[]) };
                self.conclude("Down", 2 * kt.len() + 1, value)
            }
            Node::If(s, t0, t1) => {
                let taken = if self.word(s, env)?.is_empty() { t1 } else { t0 };
                self.node("If", 1)?;
                self.evaluate(taken, env)
            }
            Node::App(s, t) => match (self.evaluate(s, env)?, self.evaluate(t, env)?) {
                (Value::Closure(x, body, captured), z) => {
                    self.node("App", 1)?;
                    self.evaluate(&body, &captured.with(&x, Meaning::Value(z)))
                }
                (Value::Oracle(oracle, mut args), Value::Word(z)) => {
                    args.push(z.to_vec());
                    if args.len() < oracle.arity() {
                        return self.conclude("Oracle", 1, Value::Oracle(oracle, args));
                    }
                    let k = oracle.answer(&args);
                    self.conclude("Oracle", k.len() + 1, word(&k))
                }
                _ => panic!("an ill-typed application: {term:?}"),
            },

            // Abbreviations, which are no nodes of the derivation.
            Node::Let(x, s, t) => {
                self.evaluate(&apply(lambda(x, None, t.clone()), [s.clone()]), env)
            }
            Node::Letrec(recursion, t) => {
                let crec = Node::Crec(Word::new(), recursion.clone()).into();
                let meaning = Meaning::Abbreviation(crec, env.clone());
                self.evaluate(t, &env.with(&recursion.name, meaning))
            }
            Node::Ascribe(t, _) => self.evaluate(t, env),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(term: Term, arg: &[bool], max_nodes: u64) -> Option<Outcome> {
        let inputs = Inputs { args: vec![Argument::Word(arg.to_vec())], oracles: BTreeMap::new() };
        run(&[Declaration::Val("main".into(), None, term)], "main", &inputs, max_nodes)
    }

    #[test]
    fn a_variable_costs_its_length_and_a_premise() {
        let x = "x".into();
        let prepend = lambda(&x, None, cons(false, var(&x)));
        let Outcome { value, cost, .. } = outcome(prepend.clone(), &[true, true], 6).unwrap();
        assert_eq!((bits(&value).as_str(), cost), ("011", 7));
        assert_eq!(outcome(prepend, &[true, true], 5), None);
    }

    #[test]
    fn a_clock_of_n_bits_allows_one_round_more() {
        let (f, b): (Name, Name) = ("f".into(), "b".into());
        let body = cons(true, apply(var(&f), [var(&b)]));
        let recursion =
            Recursion { name: f, ty: Type::first_order(&[0], 1), params: vec![b], body };
        let run = outcome(Node::Crec(Word::new(), recursion).into(), &[true; 3], 1000).unwrap();
        assert_eq!((bits(&run.value).as_str(), run.cut_offs), ("1111", 1));
        // The first call, five clock tests, four bodies, and the last ε.
        assert_eq!(run.cost, 3 + 5 * (2 * 3 + 3 + 8) + 4 * 8 + 1);
    }
}
