//! Random programs on lists, in the manner of textbook ones. They have no annotations, and some have
//! no labels that fit.

use fastrand::Rng;

/// How deep lists are nested in a word: 0 for a number.
pub type Depth = usize;

const DEEPEST: Depth = 2;

pub struct ListProgram {
    /// Its last definition is the entry.
    pub source: String,
    pub parameters: Vec<Depth>,
}

struct Function {
    name: String,
    parameters: Vec<Depth>,
    result: Depth,
}

struct Generator {
    rng: Rng,
    scope: Vec<(String, Depth)>,
    functions: Vec<Function>,
    names: usize,
}

pub fn list_program(seed: u64) -> ListProgram {
    let rng = Rng::with_seed(seed);
    let mut generator = Generator { rng, scope: Vec::new(), functions: Vec::new(), names: 0 };
    let source = (0..generator.rng.usize(1..4)).map(|_| generator.definition()).collect();
    ListProgram { source, parameters: generator.functions.pop().unwrap().parameters }
}

impl Generator {
    fn depth(&mut self) -> Depth {
        self.rng.choice([0, 0, 1, 1, 1, 1, 2]).unwrap()
    }

    /// One to three parameters, of which the first is mostly a list.
    fn parameters(&mut self) -> Vec<Depth> {
        let first = self.rng.choice([0, 1, 1, 1, 1, 1, 2, 2]).unwrap();
        [first].into_iter().chain((0..self.rng.usize(..3)).map(|_| self.depth())).collect()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// The names of some new variables, and a term in their scope.
    fn binding(
        &mut self,
        depths: &[Depth],
        body: impl FnOnce(&mut Self, &[(String, Depth)]) -> String,
    ) -> (String, String) {
        let new: Vec<_> = depths.iter().map(|&depth| (self.name("x"), depth)).collect();
        self.scope.extend(new.clone());
        let body = body(self, &new);
        self.scope.truncate(self.scope.len() - new.len());
        (new.into_iter().map(|(name, _)| name).collect::<Vec<_>>().join(" "), body)
    }

    fn definition(&mut self) -> String {
        let (name, parameters, result) = (self.name("f"), self.parameters(), self.depth());
        let (names, body) = self.binding(&parameters, |it, _| match it.rng.u8(..3) {
            0 => it.term(result, 3),
            _ => it.recursion(result, 2),
        });
        self.functions.push(Function { name: name.clone(), parameters, result });
        format!("val {name} = fn {names} =>\n  {body}\n")
    }

    /// A variable, a part of one, or else a constant. Recent variables are the likelier.
    fn leaf(&mut self, depth: Depth) -> String {
        let fitting = self.scope.iter().filter(|(_, own)| *own >= depth);
        let fitting: Vec<_> = fitting.cloned().collect();
        if fitting.is_empty() || self.rng.u8(..12) == 0 {
            let constants =
                [["0", "1", "200"], ["nil", "[3]", "[1, 0, 9]"], ["nil", "[[]]", "[[2], [5, 1]]"]];
            return self.rng.choice(constants[depth]).unwrap().to_owned();
        }
        let index = self.rng.usize(..fitting.len()).max(self.rng.usize(..fitting.len()));
        let (name, own) = fitting[index].clone();
        (depth..own).fold(name, |word, _| format!("(head {word})"))
    }

    fn term(&mut self, depth: Depth, size: u32) -> String {
        if size == 0 || self.rng.u8(..5) == 0 {
            return self.leaf(depth);
        }
        let (size, other) = (size - 1, self.depth());
        let term = match self.rng.u8(..24) {
            0 | 1 => {
                let test = self.test(size);
                format!("if {test} then {} else {}", self.term(depth, size), self.term(depth, size))
            }
            2 => {
                let bound = self.term(other, size);
                let (name, body) = self.binding(&[other], |it, _| it.term(depth, size));
                format!("let val {name} = {bound} in {body} end")
            }
            3 if depth < DEEPEST => format!("head {}", self.term(depth + 1, size)),
            4 | 5 => format!("down {} {}", self.term(depth, size), self.ruler()),
            6 => return self.recursion(depth, size),
            7 => {
                let (list, start) = (self.term(other.max(1), size), self.term(depth, 0));
                let parameters = [other.max(1) - 1, depth];
                let (names, step) = self.binding(&parameters, |it, _| it.term(depth, size + 1));
                let fold = self.rng.choice(["fold", "fold_right"]).unwrap();
                format!("{fold} (fn {names} => {step}) {start} {list}")
            }
            8..12 if self.functions.iter().any(|function| function.result == depth) => {
                let function = self.functions.iter().rfind(|it| it.result == depth).unwrap();
                let (name, parameters) = (function.name.clone(), function.parameters.clone());
                parameters.into_iter().fold(name, |call, own| call + " " + &self.term(own, size))
            }
            // A word in the place of a list, or the reverse.
            12 if self.rng.bool() => return self.term(other, size),
            _ if depth == 0 => self.number(size),
            _ => self.list(depth, size),
        };
        format!("({term})")
    }

    fn number(&mut self, size: u32) -> String {
        let mut pick = |names: &[&'static str]| *self.rng.choice(names).unwrap();
        let unary = pick(&["succ", "succ", "succ", "d", "c0", "c1", "rev", "normalize"]);
        let binary = pick(&["add", "add", "add", "add", "sub", "mul", "cat", "div", "mod"]);
        match self.rng.u8(..9) {
            0 => format!("length {}", self.term(1, size)),
            1 => format!("nth {} {}", self.term(1, size), self.leaf(0)),
            2..5 => format!("{unary} {}", self.term(0, size)),
            _ => format!("{binary} {} {}", self.term(0, size), self.term(0, size)),
        }
    }

    fn list(&mut self, depth: Depth, size: u32) -> String {
        let (list, element) = (self.term(depth, size), depth - 1);
        match self.rng.u8(..14) {
            0..3 => format!("tail {list}"),
            3 | 4 => format!("append {} {list}", self.term(depth, size)),
            5 => format!("reverse {list}"),
            6 => {
                let (name, keep) = self.binding(&[element], |it, _| it.test(size));
                format!("filter (fn {name} => {keep}) {list}")
            }
            7 => {
                let from = self.depth().max(1);
                let (name, image) = self.binding(&[from - 1], |it, _| it.term(element, size + 1));
                format!("map (fn {name} => {image}) {}", self.term(from, size))
            }
            8 => {
                let other = self.rng.usize(..DEEPEST);
                format!("cons {} (cons {} nil)", self.term(element, size), self.term(other, size))
            }
            9 if depth == 1 => format!("insert {} {list}", self.leaf(0)),
            _ => format!("cons {} {list}", self.term(element, size)),
        }
    }

    fn ruler(&mut self) -> String {
        let depth = self.depth();
        match self.rng.u8(..6) {
            0 => format!("(cat {} {})", self.leaf(depth), self.leaf(1)),
            _ => self.leaf(depth),
        }
    }

    fn test(&mut self, size: u32) -> String {
        let depth = self.depth();
        let test = match self.rng.u8(..12) {
            0 => format!("not {}", self.test(size)),
            1 => {
                let connective = self.rng.choice(["and", "or"]).unwrap();
                format!("{connective} {} {}", self.test(size), self.leaf(depth))
            }
            2 => format!("tail {}", self.leaf(1)),
            3 => format!("t{} {}", self.rng.u8(..2), self.leaf(depth)),
            4 => format!("len_lt {} {}", self.leaf(depth), self.leaf(depth)),
            5..9 => {
                let comparison = self.rng.choice(["leq", "lt", "eq"]).unwrap();
                format!("{comparison} {} {}", self.leaf(0), self.leaf(0))
            }
            _ => return self.term(depth, size),
        };
        format!("({test})")
    }

    fn recursion(&mut self, result: Depth, size: u32) -> String {
        let (name, parameters) = (self.name("go"), self.parameters());
        let first: Vec<_> = parameters.iter().map(|&depth| self.term(depth, size / 2)).collect();
        let clock = match self.rng.u8(..6) {
            0 => self.ruler(),
            1 => format!("(cat {} {})", first[0], first[first.len() - 1]),
            _ => first[0].clone(),
        };
        let (names, body) = self.binding(&parameters, |it, own| {
            let (list, ending) = (&own[0].0, it.term(result, size));
            let calling = it.paths(&name, own, result, size);
            match it.rng.u8(..12) {
                0 => calling,
                1 => format!("if tail {list} then {calling} else {ending}"),
                2 => format!("if not {list} then {ending} else {calling}"),
                3 => format!("if and {list} {} then {calling} else {ending}", it.test(0)),
                _ => format!("if {list} then {calling} else {ending}"),
            }
        });
        let first = first.join(" ");
        format!(
            "(letrec {name} = fn clock {names} =>\n    {body}\n  in {name} {clock} {first} end)"
        )
    }

    /// Part of a recursive body, in which some path makes the call.
    fn paths(&mut self, name: &str, own: &[(String, Depth)], result: Depth, size: u32) -> String {
        let rest = |it: &mut Self| it.paths(name, own, result, size);
        let paths = match self.rng.u8(..12) {
            0 | 1 => format!("if {} then {} else {}", self.test(0), rest(self), rest(self)),
            2 => {
                let (word, _) = self.rng.choice(own).unwrap();
                format!("if {word} then {} else {}", rest(self), self.term(result, size))
            }
            3 => {
                let depth = self.depth();
                let bound = self.term(depth, size);
                let (name, body) = self.binding(&[depth], |it, _| rest(it));
                format!("let val {name} = {bound} in {body} end")
            }
            4 | 5 if result > 0 => format!("cons {} {}", self.term(result - 1, size), rest(self)),
            4 | 5 => format!("add {} {}", self.term(0, size), rest(self)),
            6 => format!("down {} {}", rest(self), self.ruler()),
            7 | 8 => {
                let call = self.call(name, own, size);
                let (name, body) = self.binding(&[result], |it, _| it.term(result, size + 1));
                format!("let val {name} = {call} in {body} end")
            }
            _ => self.call(name, own, size),
        };
        format!("({paths})")
    }

    fn call(&mut self, name: &str, own: &[(String, Depth)], size: u32) -> String {
        let argument = |(index, (word, depth)): (usize, &(String, Depth))| {
            let (shorten, depth) = (if *depth == 0 { "d" } else { "tail" }, *depth);
            match if index == 0 && self.rng.u8(..4) > 0 { 0 } else { self.rng.u8(..12) } {
                0 | 1 => format!("({shorten} {word})"),
                2 => format!("({shorten} ({shorten} {word}))"),
                3 | 4 => word.clone(),
                5 => format!("({shorten} {})", self.leaf(depth)),
                6..9 if depth > 0 => format!("(cons {} {word})", self.term(depth - 1, size)),
                6 => format!("(succ {word})"),
                7 => format!("(add {word} {})", self.leaf(0)),
                9 => format!("(down {} {word})", self.term(depth, size + 1)),
                _ => self.term(depth, size + 1),
            }
        };
        format!(
            "{name} clock {}",
            own.iter().enumerate().map(argument).collect::<Vec<_>>().join(" ")
        )
    }
}
