//! `fun` programs as ML means them: their text, and a direct evaluator over Rust values.

use std::fmt::{self, Display};

use atr::Word;
use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Num(BigUint),
    Bool(bool),
    List(Vec<Value>),
    Tuple(Vec<Value>),
}

#[derive(Clone)]
pub enum Pattern {
    Name(String),
    Is(Value),
    Cons(Box<Pattern>, Box<Pattern>),
    Tuple(Vec<Pattern>),
}

pub type Clause = (Vec<Pattern>, Expr);

#[derive(Clone)]
pub enum Expr {
    Constant(Value),
    Name(String),
    Infix(&'static str, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Case(Box<Expr>, Vec<Clause>),
    /// Of a `fun` or of the library.
    Call(String, Vec<Expr>),
    /// Of `map`, `filter`, `fold` or `fold_right`, on a `fn`.
    Walk(&'static str, Box<Clause>, Vec<Expr>),
    LetFun(Box<Fun>, Box<Expr>),
}

#[derive(Clone)]
pub struct Fun {
    pub name: String,
    pub clauses: Vec<Clause>,
}

fn joined<T: Display>(items: &[T], separator: &str) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(separator)
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Num(number) => write!(f, "{number}"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::List(items) => write!(f, "[{}]", joined(items, ", ")),
            Value::Tuple(items) => write!(f, "({})", joined(items, ", ")),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Name(name) => write!(f, "{name}"),
            Pattern::Is(value) => write!(f, "{value}"),
            Pattern::Cons(first, rest) => write!(f, "({first} :: {rest})"),
            Pattern::Tuple(parts) => write!(f, "({})", joined(parts, ", ")),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arm = |(patterns, body): &Clause| format!("{} => {body}", joined(patterns, " "));
        match self {
            Expr::Constant(value) => write!(f, "{value}"),
            Expr::Name(name) => write!(f, "{name}"),
            Expr::Infix(operator, operands) => {
                write!(f, "({} {operator} {})", operands[0], operands[1])
            }
            Expr::If(parts) => write!(f, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            Expr::List(items) => write!(f, "[{}]", joined(items, ", ")),
            Expr::Tuple(items) => write!(f, "({})", joined(items, ", ")),
            Expr::Case(subject, clauses) => {
                write!(
                    f,
                    "(case {subject} of {})",
                    joined(&clauses.iter().map(arm).collect::<Vec<_>>(), " | ")
                )
            }
            Expr::Call(name, args) => write!(f, "({name} {})", joined(args, " ")),
            Expr::Walk(name, step, args) => {
                write!(f, "({name} (fn {}) {})", arm(step), joined(args, " "))
            }
            Expr::LetFun(fun, body) => write!(f, "let {fun} in {body} end"),
        }
    }
}

impl Display for Fun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clause =
            |(patterns, body): &Clause| format!("{} {} = {body}", self.name, joined(patterns, " "));
        writeln!(
            f,
            "fun {}",
            joined(&self.clauses.iter().map(clause).collect::<Vec<_>>(), "\n  | ")
        )
    }
}

impl Value {
    pub fn word(&self) -> Word {
        match self {
            Value::Num(number) => number.to_str_radix(2).parse().unwrap(),
            Value::Bool(truth) => "0"[..usize::from(*truth)].parse().unwrap(),
            Value::List(items) | Value::Tuple(items) => {
                Word::from_list(items.iter().map(Value::word))
            }
        }
    }

    fn weight(&self) -> u64 {
        match self {
            Value::Num(number) => 1 + number.bits() / 8,
            Value::Bool(_) => 1,
            Value::List(items) | Value::Tuple(items) => {
                1 + items.iter().map(Value::weight).sum::<u64>()
            }
        }
    }

    fn items(&self) -> Vec<Value> {
        let Value::List(items) = self else { panic!("{self} is no list") };
        items.clone()
    }
}

/// No two variables or functions of a program have one name, so one stack serves for all scopes.
pub struct Evaluator {
    funs: Vec<Fun>,
    variables: Vec<(String, Value)>,
    fuel: u64,
}

impl Evaluator {
    /// The value of the last function, unless it is too long in coming.
    pub fn run(funs: &[Fun], args: &[Value]) -> Option<Value> {
        let mut evaluator = Evaluator { funs: funs.to_vec(), variables: Vec::new(), fuel: 3_000 };
        evaluator.choose(&funs.last()?.clauses, args)
    }

    fn choose(&mut self, clauses: &[Clause], subjects: &[Value]) -> Option<Value> {
        let depth = self.variables.len();
        let (_, body) = clauses
            .iter()
            .find(|(patterns, _)| {
                self.variables.truncate(depth);
                patterns.iter().zip(subjects).all(|(pattern, value)| self.matches(pattern, value))
            })
            .expect("no case is missing");
        let value = atr_vm::limits::with_stack(|| self.value(body));
        self.variables.truncate(depth);
        value
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value) -> bool {
        match (pattern, value) {
            (Pattern::Name(name), _) => {
                self.variables.push((name.clone(), value.clone()));
                true
            }
            (Pattern::Is(own), _) => own == value,
            (Pattern::Cons(first, rest), Value::List(items)) => {
                !items.is_empty()
                    && self.matches(first, &items[0])
                    && self.matches(rest, &Value::List(items[1..].to_vec()))
            }
            (Pattern::Tuple(parts), Value::Tuple(items)) => {
                parts.iter().zip(items).all(|(part, item)| self.matches(part, item))
            }
            _ => panic!("{value} has not the shape of {pattern}"),
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Option<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn value(&mut self, expr: &Expr) -> Option<Value> {
        const TRUE: Value = Value::Bool(true);
        let value = match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Name(name) => {
                self.variables.iter().rfind(|(own, _)| own == name).unwrap().1.clone()
            }
            Expr::Infix(operator @ ("andalso" | "orelse"), operands) => {
                match self.value(&operands[0])? {
                    left if (left == TRUE) == (*operator == "orelse") => left,
                    _ => self.value(&operands[1])?,
                }
            }
            Expr::Infix(operator, operands) => primitive(operator, &self.values(&**operands)?),
            Expr::If(parts) => {
                let branch = if self.value(&parts[0])? == TRUE { 1 } else { 2 };
                self.value(&parts[branch])?
            }
            Expr::List(items) => Value::List(self.values(items)?),
            Expr::Tuple(items) => Value::Tuple(self.values(items)?),
            Expr::Case(subject, clauses) => {
                let subject = self.value(subject)?;
                self.choose(clauses, &[subject])?
            }
            Expr::Call(name, args) => {
                match (self.values(args)?, self.funs.iter().find(|fun| fun.name == *name)) {
                    (args, Some(fun)) => {
                        self.fuel = self.fuel.checked_sub(1)?;
                        self.choose(&fun.clauses.clone(), &args)?
                    }
                    (args, None) => primitive(name, &args),
                }
            }
            Expr::Walk(name, step, args) => {
                let args = self.values(args)?;
                let (mut items, mut kept) = (args.last()?.items(), Vec::new());
                let mut step = |args: &[Value]| self.choose(std::slice::from_ref(step), args);
                if name.starts_with("fold") {
                    if *name == "fold_right" {
                        items.reverse();
                    }
                    return items
                        .into_iter()
                        .try_fold(args[0].clone(), |so_far, item| step(&[item, so_far]));
                }
                for item in items {
                    let result = step(std::slice::from_ref(&item))?;
                    kept.extend(if *name == "map" {
                        Some(result)
                    } else {
                        (result == TRUE).then_some(item)
                    });
                }
                Value::List(kept)
            }
            Expr::LetFun(fun, body) => {
                self.funs.push((**fun).clone());
                self.value(body)?
            }
        };
        self.fuel = self.fuel.checked_sub(value.weight())?;
        Some(value)
    }
}

fn primitive(name: &str, args: &[Value]) -> Value {
    use Value::*;
    let count = |number: &BigUint| usize::try_from(number).unwrap_or(usize::MAX);
    let number = |value: &Value| {
        if let Num(number) = value { number.clone() } else { panic!("{value} is no number") }
    };
    match (name, args) {
        ("=", [a, b]) => Bool(a == b),
        ("<>", [a, b]) => Bool(a != b),
        ("<", [Num(a), Num(b)]) => Bool(a < b),
        (">=", [Num(a), Num(b)]) => Bool(a >= b),
        ("+", [Num(a), Num(b)]) => Num(a + b),
        ("*", [Num(a), Num(b)]) => Num(a * b),
        ("-", [Num(a), Num(b)]) => Num(a.max(b) - b),
        ("/" | "%", [_, Num(b)]) if *b == BigUint::ZERO => Num(BigUint::ZERO),
        ("/", [Num(a), Num(b)]) => Num(a / b),
        ("%", [Num(a), Num(b)]) => Num(a % b),
        ("max", [Num(a), Num(b)]) => Num(a.max(b).clone()),
        ("::", [first, List(rest)]) => List([std::slice::from_ref(first), rest].concat()),
        ("@", [List(a), List(b)]) => List([&a[..], b].concat()),
        ("length", [List(items)]) => Num(items.len().into()),
        ("sum", [List(items)]) => Num(items.iter().map(number).sum()),
        ("reverse", [List(items)]) => List(items.iter().rev().cloned().collect()),
        ("tail", [List(items)]) => List(items.iter().skip(1).cloned().collect()),
        ("concat", [List(lists)]) => List(lists.iter().flat_map(Value::items).collect()),
        ("take", [Num(n), List(items)]) => List(items.iter().take(count(n)).cloned().collect()),
        ("drop", [Num(n), List(items)]) => List(items.iter().skip(count(n)).cloned().collect()),
        ("zip", [List(a), List(b)]) => {
            List(a.iter().zip(b).map(|(a, b)| Tuple(vec![a.clone(), b.clone()])).collect())
        }
        ("merge_sort" | "quick_sort", [List(items)]) => {
            let mut sorted = items.clone();
            sorted.sort_by_key(number);
            List(sorted)
        }
        _ => panic!("{name} of {args:?}"),
    }
}
