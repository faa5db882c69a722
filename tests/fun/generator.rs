//! Random `fun` programs whose shapes fit. Some do not end, and some are exponential.

use atr_vm::Shape;
use fastrand::Rng;

use crate::model::{Clause, Expr, Fun, Pattern, Value};

#[derive(Clone)]
struct Signature {
    name: String,
    params: Vec<Shape>,
    result: Shape,
}

pub struct Generator {
    rng: Rng,
    names: usize,
    funs: Vec<Signature>,
    /// What is at hand: variables, and patterns written out again.
    scope: Vec<(Expr, Shape)>,
}

fn infix(operator: &'static str, left: Expr, right: Expr) -> Expr {
    Expr::Infix(operator, Box::new([left, right]))
}

fn number(value: u32) -> Value {
    Value::Num(value.into())
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Generator { rng: Rng::with_seed(seed), names: 0, funs: Vec::new(), scope: Vec::new() }
    }

    pub fn program(&mut self) -> Vec<Fun> {
        (0..self.rng.u8(1..=3)).map(|_| self.fun()).collect()
    }

    /// For the last function.
    pub fn arguments(&mut self) -> Vec<Value> {
        self.funs.last().unwrap().params.clone().iter().map(|shape| self.value(shape, 6)).collect()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn shape(&mut self, depth: u8) -> Shape {
        match self.rng.u8(..if depth == 0 { 6 } else { 14 }) {
            0 => Shape::Bool,
            1..6 => Shape::Num,
            6..8 => Shape::Tuple((0..self.rng.u8(2..=3)).map(|_| self.shape(depth - 1)).collect()),
            _ => Shape::list(self.shape(depth - 1)),
        }
    }

    /// Mostly a shape that is at hand.
    fn likely_shape(&mut self) -> Shape {
        let at_hand = self.rng.choice(&self.scope).map(|(_, shape)| shape.clone());
        at_hand.filter(|_| self.rng.u8(..4) > 0).unwrap_or_else(|| self.shape(1))
    }

    fn value(&mut self, shape: &Shape, most: usize) -> Value {
        match shape {
            Shape::Bool => Value::Bool(self.rng.bool()),
            Shape::List(element) => Value::List(
                (0..self.rng.usize(..=most)).map(|_| self.value(element, most / 2)).collect(),
            ),
            Shape::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|part| self.value(part, most)).collect())
            }
            _ => number(self.rng.choice([0, 0, 1, 1, 2, 3, 7, 8, 255, 65_535]).unwrap()),
        }
    }

    /// A pattern, and the expression that rebuilds it. It matches everything unless `may_fail`.
    fn pattern(&mut self, shape: &Shape, may_fail: bool) -> (Pattern, Expr) {
        let (pattern, whole) = match shape {
            Shape::Tuple(parts) if self.rng.u8(..4) > 0 => {
                let (patterns, parts) =
                    parts.iter().map(|part| self.pattern(part, may_fail)).unzip();
                (Pattern::Tuple(patterns), Expr::Tuple(parts))
            }
            Shape::List(_) if may_fail && self.rng.bool() => return self.cons(shape, true).0,
            _ if may_fail && self.rng.u8(..4) == 0 => {
                let value = self.value(shape, 0);
                return (Pattern::Is(value.clone()), Expr::Constant(value));
            }
            _ => {
                let name = self.name("x");
                (Pattern::Name(name.clone()), Expr::Name(name))
            }
        };
        self.scope.push((whole.clone(), shape.clone()));
        (pattern, whole)
    }

    /// Also gives the tail.
    fn cons(&mut self, list: &Shape, may_fail: bool) -> ((Pattern, Expr), Expr) {
        let ((first, head), (rest, tail)) =
            (self.pattern(&list.parts()[0], may_fail), self.pattern(list, may_fail));
        let whole = infix("::", head, tail.clone());
        self.scope.push((whole.clone(), list.clone()));
        ((Pattern::Cons(first.into(), rest.into()), whole), tail)
    }

    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (depth, made) = (self.scope.len(), make(self));
        self.scope.truncate(depth);
        made
    }

    fn clause(&mut self, subjects: &[Shape], may_fail: bool, result: &Shape, depth: u8) -> Clause {
        self.scoped(|this| {
            (
                subjects.iter().map(|it| this.pattern(it, may_fail).0).collect(),
                this.expr(result, depth),
            )
        })
    }

    fn fun(&mut self) -> Fun {
        let first = if self.rng.u8(..6) == 0 { Shape::Num } else { Shape::list(self.shape(1)) };
        let others: Vec<_> = (0..self.rng.u8(..3))
            .map(|_| if self.rng.bool() { first.clone() } else { self.shape(2) })
            .collect();
        let params = [vec![first], others].concat();
        let result =
            if self.rng.bool() { self.rng.choice(&params).unwrap().clone() } else { self.shape(2) };
        let own = Signature { name: self.name("f"), params, result };
        let (mut base, body) = self.clause(&own.params[1..], false, &own.result, 1);
        base.insert(
            0,
            Pattern::Is(if own.params[0] == Shape::Num {
                number(0)
            } else {
                Value::List(Vec::new())
            }),
        );
        let mut clauses = vec![(base, body)];
        for may_fail in [true, false].into_iter().skip(usize::from(self.rng.u8(..3) > 0)) {
            clauses.push(self.scoped(|this| this.recursive_clause(&own, may_fail)));
        }
        self.funs.push(own.clone());
        Fun { name: own.name, clauses }
    }

    fn recursive_clause(&mut self, own: &Signature, may_fail: bool) -> Clause {
        let (first, shorter) = if own.params[0] == Shape::Num {
            let (pattern, whole) = self.pattern(&Shape::Num, false);
            (pattern, infix("/", whole, Expr::Constant(number(self.rng.u32(1..9)))))
        } else {
            let ((pattern, _), tail) = self.cons(&own.params[0], may_fail);
            (pattern, tail)
        };
        let (patterns, unchanged): (Vec<_>, Vec<_>) =
            own.params[1..].iter().map(|it| self.pattern(it, may_fail)).unzip();
        let mut args =
            vec![if self.rng.u8(..8) == 0 { self.expr(&own.params[0], 2) } else { shorter }];
        for (same, shape) in unchanged.into_iter().zip(&own.params[1..]) {
            args.push(if self.rng.u8(..3) == 0 { same } else { self.expr(shape, 2) });
        }
        let call = Expr::Call(own.name.clone(), args);
        let body = match self.rng.u8(..4) {
            0 => call,
            1 => {
                self.scope.extend(vec![(call, own.result.clone()); 2]);
                self.expr(&own.result, 2)
            }
            _ => {
                let result = self.pattern(&own.result, false).0;
                Expr::Case(call.into(), vec![(vec![result], self.expr(&own.result, 3))])
            }
        };
        ([vec![first], patterns].concat(), body)
    }

    fn leaf(&mut self, shape: &Shape) -> Expr {
        let fitting: Vec<_> = self.scope.iter().filter(|(_, own)| own == shape).collect();
        // The newest are the likeliest.
        let pick = self.rng.usize(..=fitting.len()).max(self.rng.usize(..=fitting.len()));
        pick.checked_sub(1)
            .map(|index| fitting[index].0.clone())
            .unwrap_or_else(|| Expr::Constant(self.value(shape, 1)))
    }

    fn call(&mut self, name: &str, params: &[Shape], depth: u8) -> Expr {
        Expr::Call(name.to_owned(), params.iter().map(|param| self.expr(param, depth)).collect())
    }

    fn expr(&mut self, shape: &Shape, depth: u8) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(shape) };
        let fitting: Vec<_> =
            self.funs.iter().filter(|fun| fun.result == *shape).cloned().collect();
        match self.rng.u8(..20) {
            0..3 => self.leaf(shape),
            3 | 4 => {
                Expr::If(Box::new([&Shape::Bool, shape, shape].map(|it| self.expr(it, depth))))
            }
            5 | 6 => {
                let subject = [self.likely_shape()];
                let clauses =
                    [true, false].map(|may_fail| self.clause(&subject, may_fail, shape, depth));
                Expr::Case(self.expr(&subject[0], depth).into(), clauses.into())
            }
            7 => {
                let element = self.likely_shape();
                let step =
                    self.clause(&[element.clone(), shape.clone()], false, shape, depth.max(1));
                let args = vec![self.leaf(shape), self.expr(&Shape::list(element), depth)];
                Expr::Walk(if self.rng.bool() { "fold" } else { "fold_right" }, step.into(), args)
            }
            8 if self.names < 20 && self.rng.u8(..3) == 0 => {
                let (fun, body) = (self.fun(), self.expr(shape, depth + 1));
                self.funs.pop();
                Expr::LetFun(fun.into(), body.into())
            }
            8..12 if let Some(fun) = self.rng.choice(&fitting) => {
                self.call(&fun.name, &fun.params, depth)
            }
            _ => self.construction(shape, depth),
        }
    }

    fn construction(&mut self, shape: &Shape, depth: u8) -> Expr {
        let (other, numbers, choice) =
            (self.likely_shape(), Shape::list(Shape::Num), self.rng.usize(..12));
        let mut operation = |operator, left: &Shape, right: &Shape| {
            infix(operator, self.expr(left, depth), self.expr(right, depth))
        };
        match (shape, choice) {
            (Shape::Tuple(parts), _) => {
                Expr::Tuple(parts.iter().map(|part| self.expr(part, depth)).collect())
            }
            (Shape::Bool, 0..4) => operation(["=", "<>"][choice % 2], &other, &other),
            (Shape::Bool, 4..10) => operation(["<", ">="][choice % 2], &Shape::Num, &Shape::Num),
            (Shape::Bool, _) => operation(["andalso", "orelse"][choice % 2], shape, shape),
            (Shape::List(element), 0..4) => operation("::", element, shape),
            (Shape::List(_), 4 | 5) => operation("@", shape, shape),
            (Shape::List(element), 6) => {
                Expr::List(vec![self.expr(element, depth), self.leaf(element)])
            }
            (Shape::List(element), 7 | 8) => {
                let step = self.clause(std::slice::from_ref(&other), false, element, depth.max(1));
                Expr::Walk("map", step.into(), vec![self.expr(&Shape::list(other), depth)])
            }
            (Shape::List(element), 9) => {
                let step = self.clause(&[(**element).clone()], false, &Shape::Bool, 1);
                Expr::Walk("filter", step.into(), vec![self.expr(shape, depth)])
            }
            (Shape::List(element), _) => match (self.rng.usize(..8), &**element) {
                (choice @ (0 | 1), _) => {
                    self.call(["take", "drop"][choice], &[Shape::Num, shape.clone()], depth)
                }
                (2, _) => self.call("concat", &[Shape::list(shape.clone())], depth),
                (choice @ (3 | 4), Shape::Num) => {
                    self.call(["merge_sort", "quick_sort"][choice - 3], &[numbers], depth)
                }
                (3..6, Shape::Tuple(parts)) if parts.len() == 2 => self.call(
                    "zip",
                    &parts.iter().cloned().map(Shape::list).collect::<Vec<_>>(),
                    depth,
                ),
                (choice, _) => {
                    self.call(["reverse", "tail"][choice % 2], std::slice::from_ref(shape), depth)
                }
            },
            (_, 0..9) => operation(["+", "*", "-", "+", "/", "%"][choice % 6], shape, shape),
            (_, 9) => self.call("max", &[Shape::Num, Shape::Num], depth),
            (_, 10) => self.call("sum", &[numbers], depth),
            _ => self.call("length", &[Shape::list(other)], depth),
        }
    }
}
