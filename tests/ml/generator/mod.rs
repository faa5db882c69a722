//! Seeded programs of Standard ML that are well typed and end.
//!
//! An expression is made for a wanted type, from the variables in scope. A recursive call is made
//! only on a variable that a pattern took from under a constructor of the first parameter.

mod expressions;

use fastrand::Rng;

/// Generous for the runs that the tests keep, so that what is not proved still runs.
const CLAIM: &str = "(*@ calls <= 4000 + n, size <= 20000 + n *)";

const PRELUDE: &str = "datatype 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
fun id x = x
fun twice f x = f (f x)
fun mapTree f Leaf = Leaf | mapTree f (Node (l, x, r)) = Node (mapTree f l, f x, mapTree f r)
fun mapOnto (f, [], k) = k [] | mapOnto (f, x :: xs, k) = mapOnto (f, xs, fn ys => k (f x :: ys))
";

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Char,
    String,
    List(Box<Type>),
    Option(Box<Type>),
    Tree(Box<Type>),
    Tuple(Vec<Type>),
    /// Its labels are `a`, `b` and so on.
    Record(Vec<Type>),
    Data(usize),
    Function(Box<Type>, Box<Type>),
}

fn list(element: &Type) -> Type {
    Type::List(Box::new(element.clone()))
}

fn arrow(from: &Type, to: &Type) -> Type {
    Type::Function(Box::new(from.clone()), Box::new(to.clone()))
}

fn label(index: usize) -> char {
    char::from(b'a' + index as u8)
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Type::Int => write!(f, "int"),
            Type::Bool => write!(f, "bool"),
            Type::Char => write!(f, "char"),
            Type::String => write!(f, "string"),
            Type::List(element) => write!(f, "{element} list"),
            Type::Option(element) => write!(f, "{element} option"),
            Type::Tree(element) => write!(f, "{element} tree"),
            Type::Tuple(parts) if parts.is_empty() => write!(f, "unit"),
            Type::Tuple(parts) => {
                write!(f, "({})", parts.iter().map(Type::to_string).collect::<Vec<_>>().join(" * "))
            }
            Type::Record(parts) => {
                let fields = parts.iter().enumerate().map(|(i, ty)| format!("{} : {ty}", label(i)));
                write!(f, "{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Type::Data(index) => write!(f, "t{index}"),
            Type::Function(from, to) => write!(f, "({from} -> {to})"),
        }
    }
}

type Constructor = (String, Option<Type>);

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    /// The group of functions that may recur on it.
    is_smaller_in: Option<usize>,
}

/// A function that is being defined. It takes `subject` and `extra`, curried or as a pair.
#[derive(Clone)]
struct Recursion {
    name: String,
    group: usize,
    subject: Type,
    extra: Type,
    result: Type,
    is_curried: bool,
}

impl Recursion {
    fn applied(&self, subject: &str, extra: &str) -> String {
        let name = &self.name;
        if self.is_curried {
            format!("{name} {subject} {extra}")
        } else {
            format!("{name} ({subject}, {extra})")
        }
    }
}

pub struct Program {
    pub source: String,
    /// For each call of `main`, its curried arguments.
    pub calls: Vec<Vec<String>>,
}

pub fn program(seed: u64) -> Program {
    let (datatypes, exceptions, scope, recursions) = Default::default();
    let rng = Rng::with_seed(seed);
    Generator { rng, names: 0, datatypes, exceptions, scope, recursions }.program(seed)
}

struct Generator {
    rng: Rng,
    names: usize,
    datatypes: Vec<Vec<Constructor>>,
    exceptions: Vec<Constructor>,
    scope: Vec<Variable>,
    recursions: Vec<Recursion>,
}

impl Generator {
    fn program(mut self, seed: u64) -> Program {
        let mut source =
            format!("(* seed {seed} *)\n{PRELUDE}{}{}", self.datatypes(), self.exceptions());
        for _ in 0..self.rng.usize(1..4) {
            let declaration = if self.one_in(4) {
                let (name, ty) = (self.name("c"), self.ty(2));
                let text = format!(
                    "val {name} : {ty} = {} handle _ => {}",
                    self.expr(&ty, 2),
                    self.literal(&ty, 1)
                );
                self.scope.push(Variable { name, ty, is_smaller_in: None });
                text
            } else {
                self.functions(3)
            };
            source += &format!("{CLAIM}\n{declaration}\n");
        }
        // `main` passes an argument to the last definition, so that little of a program is dead.
        let last = self.scope[self.scope.len() - 1].clone();
        let mut params = vec![Type::Int, self.plain_type(2)];
        let (mut used, mut used_type) = (last.name, last.ty);
        let mut header = String::new();
        if let Type::Function(from, _) = &used_type {
            params.extend(self.is_plain(from).then(|| (**from).clone()));
        }
        for ty in &params {
            header += &format!(" ({} : {ty})", self.bind(ty, None));
        }
        while let Type::Function(from, to) = used_type {
            (used, used_type) = (format!("{used} {}", self.expr(&from, 1)), *to);
        }
        let (name, result) = (self.bind(&used_type, None), self.plain_type(2));
        let shown = if self.is_plain(&used_type) { &name } else { "()" };
        let body = format!(
            "let val {name} = {used} in ({shown}, {} : {result}) end",
            self.expr(&result, 3)
        );
        source += &format!("{CLAIM}\nfun main{header} = {body}\n");
        let calls = (0..4).map(|_| params.iter().map(|ty| self.literal(ty, 3)).collect()).collect();
        Program { source, calls }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn bind(&mut self, ty: &Type, is_smaller_in: Option<usize>) -> String {
        let name = self.name("x");
        self.scope.push(Variable { name: name.clone(), ty: ty.clone(), is_smaller_in });
        name
    }

    fn scoped(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = make(self);
        self.scope.truncate(outer);
        text
    }

    /// Two that may mention each other. The first constructor of each does not recur.
    fn datatypes(&mut self) -> String {
        let mut declared = Vec::new();
        for index in 0..2 {
            let first = self
                .one_in(3)
                .then(|| self.pick(&[Type::Int, Type::String, Type::Tuple(Vec::new())]));
            let mut constructors = vec![(self.name("C"), first)];
            for _ in 0..self.rng.usize(..4) {
                let field = |this: &mut Self| {
                    let data = Type::Data(this.rng.usize(..2));
                    if this.one_in(12) {
                        return arrow(&Type::Int, &this.pick(&[Type::Int, data]));
                    }
                    this.pick(&[Type::Int, Type::Bool, list(&data), data, Type::Data(index)])
                };
                let mut fields: Vec<Type> = (0..self.rng.usize(..4)).map(|_| field(self)).collect();
                let argument =
                    if fields.len() > 1 { Some(Type::Tuple(fields)) } else { fields.pop() };
                constructors.push((self.name("C"), argument));
            }
            let shown: Vec<String> = constructors.iter().map(show_constructor).collect();
            declared.push(format!("t{index} = {}", shown.join(" | ")));
            self.datatypes.push(constructors);
        }
        format!("datatype {}\n", declared.join("\nand "))
    }

    fn exceptions(&mut self) -> String {
        self.exceptions = vec![(self.name("E"), None), (self.name("E"), Some(self.ty(1)))];
        let text = self.exceptions.iter().map(|it| format!("exception {}\n", show_constructor(it)));
        let text = text.collect();
        self.exceptions.extend(["Div", "Match", "Empty"].map(|name| (name.to_string(), None)));
        text
    }

    fn ty(&mut self, depth: u32) -> Type {
        if !self.scope.is_empty() && self.one_in(4) {
            return self.scope[self.rng.usize(..self.scope.len())].ty.clone();
        }
        let inner = |this: &mut Self| Box::new(this.ty(depth - 1));
        match self.rng.u32(..if depth == 0 { 8 } else { 17 }) {
            0..4 => Type::Int,
            4 => Type::Bool,
            5 => self.pick(&[Type::Char, Type::String]),
            6 | 7 => Type::Data(self.rng.usize(..2)),
            8..11 => Type::List(inner(self)),
            11 => Type::Option(inner(self)),
            12 => Type::Tree(inner(self)),
            13 => Type::Tuple((0..self.pick(&[0, 2, 2, 2, 3])).map(|_| *inner(self)).collect()),
            14 => Type::Record((0..self.rng.usize(1..4)).map(|_| *inner(self)).collect()),
            _ => Type::Function(inner(self), inner(self)),
        }
    }

    fn plain_type(&mut self, depth: u32) -> Type {
        let ty = self.ty(depth);
        if self.is_plain(&ty) { ty } else { Type::Int }
    }

    /// Whether it surely holds no function.
    fn is_plain(&self, ty: &Type) -> bool {
        match ty {
            Type::Int | Type::Bool | Type::Char | Type::String => true,
            Type::List(inner) | Type::Option(inner) | Type::Tree(inner) => self.is_plain(inner),
            Type::Tuple(parts) | Type::Record(parts) => parts.iter().all(|ty| self.is_plain(ty)),
            Type::Data(_) => {
                !self.datatypes.iter().flatten().any(|it| show_constructor(it).contains("->"))
            }
            Type::Function(..) => false,
        }
    }

    /// The first is the smallest.
    fn constructors(&self, ty: &Type) -> Vec<Constructor> {
        let two = |empty: &str, other: &str, argument| {
            vec![(empty.into(), None), (other.into(), argument)]
        };
        match ty {
            Type::Bool => two("false", "true", None),
            Type::List(it) => {
                two("nil", "op ::", Some(Type::Tuple(vec![(**it).clone(), ty.clone()])))
            }
            Type::Option(it) => two("NONE", "SOME", Some((**it).clone())),
            Type::Tree(it) => {
                two("Leaf", "Node", Some(Type::Tuple(vec![ty.clone(), (**it).clone(), ty.clone()])))
            }
            Type::Data(index) => self.datatypes[*index].clone(),
            _ => Vec::new(),
        }
    }

    /// A `fun` of one or two functions that may call each other.
    fn functions(&mut self, depth: u32) -> String {
        let (group, outer, element) = (self.names, self.recursions.len(), self.ty(1));
        let subjects = [
            list(&element),
            list(&Type::Int),
            Type::Tree(element.into()),
            Type::Data(0),
            Type::Int,
        ];
        let (subject, result) = (self.pick(&subjects), self.ty(2));
        for index in 0..self.pick(&[1, 1, 2]) {
            let is_other = index == 1 && subject == Type::Data(0) && self.rng.bool();
            let subject = if is_other { Type::Data(1) } else { subject.clone() };
            let extra = if self.rng.bool() { result.clone() } else { self.ty(1) };
            let (name, result, is_curried) = (self.name("f"), result.clone(), self.rng.bool());
            self.recursions.push(Recursion { name, group, subject, extra, result, is_curried });
        }
        let members = self.recursions[outer..].to_vec();
        let texts: Vec<String> = members.iter().map(|it| self.function(it, depth)).collect();
        for Recursion { name, subject, extra, result, is_curried, .. } in
            self.recursions.drain(outer..)
        {
            let ty = match is_curried {
                true => arrow(&subject, &arrow(&extra, &result)),
                false => arrow(&Type::Tuple(vec![subject, extra]), &result),
            };
            self.scope.push(Variable { name, ty, is_smaller_in: None });
        }
        format!("fun {}", texts.join("\nand "))
    }

    fn function(&mut self, it: &Recursion, depth: u32) -> String {
        let clause = |this: &mut Self, subject: &dyn Fn(&mut Self) -> String, is_last: bool| {
            this.scoped(|this| {
                let subject = format!("({} : {})", subject(this), it.subject);
                let extra = if is_last {
                    this.bind(&it.extra, None)
                } else {
                    this.pattern(&it.extra, 1, None)
                };
                let head = it.applied(&subject, &format!("({extra} : {})", it.extra));
                format!("{head} : {} = {}", it.result, this.expr(&it.result, depth))
            })
        };
        if it.subject == Type::Int {
            return self.scoped(|this| {
                let (n, extra) = (this.bind(&Type::Int, None), this.bind(&it.extra, None));
                let head = it.applied(&n, &format!("({extra} : {})", it.extra));
                let (base, less) = (this.expr(&it.result, 1), this.bind(&Type::Int, Some(it.group)));
                let (step, body) = (this.pick(&["- 1", "div 2"]), this.expr(&it.result, depth));
                format!("{head} : {} = if {n} <= 0 orelse {n} > 9 then {base} else let val {less} = {n} {step} in {body} end", it.result)
            });
        }
        let constructors = self.constructors(&it.subject);
        let mut clauses = Vec::new();
        if self.rng.bool() {
            let constructor = self.pick(&constructors);
            clauses.push(clause(
                self,
                &|this| this.constructed_pattern(&constructor, 2, Some(it.group)),
                false,
            ));
        }
        for constructor in &constructors {
            clauses.push(clause(
                self,
                &|this| this.constructed_pattern(constructor, 0, Some(it.group)),
                true,
            ));
        }
        clauses.join("\n  | ")
    }
}

fn show_constructor((name, argument): &Constructor) -> String {
    argument.as_ref().map_or(name.clone(), |ty| format!("{name} of {ty}"))
}
