//! Terms as source text, in a random choice of the spellings that the language allows.

use fastrand::Rng;

use crate::term::*;

pub(crate) fn program(program: &[Declaration], rng: Rng) -> String {
    let mut printer = Printer { rng, indent: 1 };
    program.iter().map(|declaration| printer.declaration(declaration)).collect()
}

struct Printer {
    rng: Rng,
    indent: usize,
}

impl Printer {
    fn one_of(&mut self, spellings: &[&'static str]) -> &'static str {
        spellings[self.rng.usize(..spellings.len())]
    }

    fn rarely(&mut self) -> bool {
        self.rng.u8(..8) == 0
    }

    fn new_line(&self) -> String {
        format!("\n{}", "  ".repeat(self.indent))
    }

    fn indented(&mut self, term: &Term) -> String {
        self.indent += 1;
        let text = self.expr(term);
        self.indent -= 1;
        text
    }

    fn declaration(&mut self, declaration: &Declaration) -> String {
        let text = match declaration {
            Declaration::Val(name, ty, term) => {
                format!("val {name}{} =\n  {}", self.annotation(ty.as_ref()), self.expr(term))
            }
            Declaration::Oracle(name, ty) => format!("oracle {name} : {}", self.ty(ty)),
        };
        text + self.one_of(&["\n", "\n", ";\n", " (* val (* nested *) ε *)\n"])
    }

    fn annotation(&mut self, ty: Option<&Type>) -> String {
        ty.map(|ty| format!(" : {}", self.ty(ty))).unwrap_or_default()
    }

    fn ty(&mut self, ty: &Type) -> String {
        let Some(param) = ty.params.first() else { return self.word_type(ty.result) };
        let (from, arrow) = (self.ty(param), self.one_of(&["->", "->", "→"]));
        let from = if !param.is_word() || self.rarely() { format!("({from})") } else { from };
        format!("{from} {arrow} {}", self.ty(&ty.after(1)))
    }

    fn word_type(&mut self, rank: Rank) -> String {
        if rank == 0 {
            return self.one_of(&["N_e", "N_e", "N_eps", "N_ε"]).to_string();
        }
        let letters = if self.rarely() { ['□', '◇'] } else { ['b', 'd'] };
        let label: String = (1..=rank).rev().map(|place| letters[place as usize % 2]).collect();
        format!("N_{label}")
    }

    fn expr(&mut self, term: &Term) -> String {
        match &**term {
            Node::Fn(..) => {
                let (mut params, mut body) = (String::new(), term);
                while let Node::Fn(name, ty, inner) = &**body {
                    if !params.is_empty() && self.rarely() {
                        break;
                    }
                    params += &self.param(name, ty.as_ref());
                    body = inner;
                }
                self.abstraction(&params, body)
            }
            Node::If(test, then, otherwise) => {
                let (test, line) = (self.indented(test), self.new_line());
                let (then, otherwise) = (self.indented(then), self.indented(otherwise));
                format!("if {test}{line}then {then}{line}else {otherwise}")
            }
            Node::Ascribe(term, ty) => format!("{} : {}", self.application(term), self.ty(ty)),
            _ => self.application(term),
        }
    }

    fn param(&mut self, name: &Name, ty: Option<&Type>) -> String {
        match ty {
            Some(ty) => format!(" ({name} : {})", self.ty(ty)),
            None => format!(" {name}"),
        }
    }

    fn abstraction(&mut self, params: &str, body: &Term) -> String {
        format!("fn{params} {} {}", self.one_of(&["=>", "=>", "⇒"]), self.indented(body))
    }

    /// `name : type`, the separator, and the function.
    fn recursion(&mut self, recursion: &Recursion, separator: &str) -> String {
        let Recursion { name, ty, params, body } = recursion;
        let annotate = self.rarely();
        let params: String = (params.iter().zip(&ty.params))
            .map(|(param, ty)| self.param(param, annotate.then_some(ty)))
            .collect();
        let (ty, line) = (self.ty(ty), self.new_line());
        format!("{name} : {ty} {separator}{line}  {}", self.abstraction(&params, body))
    }

    /// A head and its atoms.
    fn application(&mut self, term: &Term) -> String {
        if let Some((operator, operand)) = unary(term) {
            return format!("{operator} {}", self.atom(operand));
        }
        match &**term {
            Node::App(function, arg) => {
                format!("{} {}", self.application(function), self.atom(arg))
            }
            Node::Down(word, bound) => format!("down {} {}", self.atom(word), self.atom(bound)),
            Node::Crec(clock, recursion) => {
                format!("crec {} (rec {})", self.word(clock), self.recursion(recursion, "=>"))
            }
            _ => self.atom(term),
        }
    }

    fn atom(&mut self, term: &Term) -> String {
        if let Some((operator, operand)) = unary(term).filter(|_| self.rng.bool()) {
            return format!("{operator}({})", self.expr(operand));
        }
        match &**term {
            Node::Const(word) => self.word(word),
            Node::Var(name) => name.to_string(),
            Node::App(function, arg) if matches!(**function, Node::Var(_)) && self.rng.bool() => {
                format!("{}({})", self.atom(function), self.expr(arg))
            }
            Node::Let(name, bound, body) => {
                let (bound, ty) = match &**bound {
                    Node::Ascribe(bound, ty) => (bound, Some(ty)),
                    _ => (bound, None),
                };
                let (ty, bound) = (self.annotation(ty), self.indented(bound));
                format!("let val {name}{ty} = {bound}{}", self.scope(body))
            }
            Node::Letrec(recursion, body) => {
                format!("letrec {}{}", self.recursion(recursion, "="), self.scope(body))
            }
            _ => format!("({})", self.expr(term)),
        }
    }

    fn scope(&mut self, body: &Term) -> String {
        format!("{}in {} end", self.new_line(), self.indented(body))
    }

    fn word(&mut self, word: &[bool]) -> String {
        let digits = bits(word);
        let is_numeral = digits == "0" || digits.starts_with('1');
        match (self.rng.u8(..5), u128::from_str_radix(&digits, 2), elements(word)) {
            (0 | 1, ..) if word.is_empty() => self.one_of(&["ε", "eps"]).to_string(),
            (0, Ok(number), _) if is_numeral => number.to_string(),
            (2, _, Some(elements)) => {
                let elements: Vec<_> = elements.iter().map(|element| self.word(element)).collect();
                format!("[{}]", elements.join(", "))
            }
            (3, ..) => format!("0b{digits}"),
            _ => format!("\"{digits}\""),
        }
    }
}

fn unary(term: &Term) -> Option<(&'static str, &Term)> {
    match &**term {
        Node::Cons(bit, operand) => Some((if *bit { "c1" } else { "c0" }, operand)),
        Node::Test(bit, operand) => Some((if *bit { "t1" } else { "t0" }, operand)),
        Node::Destr(operand) => Some(("d", operand)),
        _ => None,
    }
}

/// The list that `word` codes, if any.
fn elements(mut word: &[bool]) -> Option<Vec<Word>> {
    let mut elements = Vec::new();
    while !word.is_empty() {
        let mut element = Word::new();
        while let [true, bit, rest @ ..] = word {
            element.push(*bit);
            word = rest;
        }
        word = word.strip_prefix(&[false])?;
        elements.push(element);
    }
    Some(elements)
}
