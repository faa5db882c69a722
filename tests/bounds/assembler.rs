//! Turns the generator's text into bytecode in which every label is ε.
//!
//! The analysis trusts no label, so it must be sound on this code too. Going by way of the compiler
//! would lose the programs that have no labels that fit.

use std::iter::Peekable;
use std::str::SplitWhitespace;
use std::sync::Arc;

use atr_vm::{Definition, Instr, Label, Program, Recursion, Type, Word};

/// The last definition of `source`, with all that it uses. Each is a function on words.
pub fn assemble(source: &str) -> Program {
    let spaced =
        ["(", ")", "[", "]"].into_iter().fold(source.replace(',', " "), |text, bracket| {
            text.replace(bracket, &format!(" {bracket} "))
        });
    let mut assembler = Assembler {
        program: atr_stdlib::library().clone(),
        tokens: spaced.split_whitespace().peekable(),
        scope: Vec::new(),
    };
    let mut last = None;
    while assembler.skip("val") {
        let name = assembler.name();
        let code = assembler.term();
        let arity = code.iter().take_while(|instr| matches!(instr, Instr::Fn { .. })).count();
        last =
            Some(assembler.program.define(Definition::new(name, on_words(arity)), code).unwrap());
    }
    assert_eq!(assembler.tokens.next(), None);
    assembler.program.excerpt(last.unwrap())
}

fn on_words(arity: usize) -> Type {
    Type { params: vec![Type::word(Label::EMPTY); arity], result: Label::EMPTY }
}

struct Assembler<'s> {
    program: Program,
    tokens: Peekable<SplitWhitespace<'s>>,
    scope: Vec<&'s str>,
}

impl<'s> Assembler<'s> {
    fn skip(&mut self, token: &str) -> bool {
        self.tokens.next_if_eq(&token).is_some()
    }

    /// `NAME =`.
    fn name(&mut self) -> &'s str {
        let name = self.tokens.next().unwrap();
        assert!(self.skip("="));
        name
    }

    /// `NAME… =>`.
    fn parameters(&mut self) -> Vec<&'s str> {
        self.tokens.by_ref().take_while(|&token| token != "=>").collect()
    }

    fn term_before(&mut self, closer: &str) -> Vec<Instr> {
        let code = self.term();
        assert!(self.skip(closer), "`{closer}` is missing");
        code
    }

    fn binding(
        &mut self,
        names: &[&'s str],
        body: impl FnOnce(&mut Self) -> Vec<Instr>,
    ) -> Vec<Instr> {
        self.scope.extend(names);
        let code = body(self);
        self.scope.truncate(self.scope.len() - names.len());
        code
    }

    fn term(&mut self) -> Vec<Instr> {
        if self.skip("fn") {
            let names = self.parameters();
            [vec![Instr::Fn { arity: 0 }; names.len()], self.binding(&names, Self::term)].concat()
        } else if self.skip("if") {
            [vec![Instr::If], self.term_before("then"), self.term_before("else"), self.term()]
                .concat()
        } else if self.skip("let") && self.skip("val") {
            let (name, value) = (self.name(), self.term_before("in"));
            let body = self.binding(&[name], |it| it.term_before("end"));
            [vec![Instr::App, Instr::Fn { arity: 0 }], body, value].concat()
        } else if self.skip("letrec") {
            self.letrec()
        } else {
            self.application()
        }
    }

    fn letrec(&mut self) -> Vec<Instr> {
        let name = self.name();
        assert!(self.skip("fn"));
        let names = [vec![name], self.parameters()].concat();
        let recursion = Recursion { clock: Word::empty(), ty: on_words(names.len() - 1) };
        let function = self.binding(&names, |it| it.term_before("in"));
        let body = self.binding(&[name], |it| it.term_before("end"));
        [vec![Instr::Letrec, Instr::Crec(Arc::new(recursion))], function, body].concat()
    }

    fn application(&mut self) -> Vec<Instr> {
        let is_argument = |token: &&str| ![")", "then", "else", "in", "end", "val"].contains(token);
        let (head, mut arguments) = (self.atom(), Vec::new());
        while self.tokens.peek().is_some_and(is_argument) {
            arguments.push(self.atom());
        }
        let is_operator = head.len() == 1 && head[0].operand_count() > 0;
        let applications = if is_operator { 0 } else { arguments.len() };
        [vec![Instr::App; applications], head, arguments.concat()].concat()
    }

    fn atom(&mut self) -> Vec<Instr> {
        let instr = match self.tokens.next().unwrap() {
            "(" => return self.term_before(")"),
            "c0" => Instr::Cons(false),
            "c1" => Instr::Cons(true),
            "t0" => Instr::Test(false),
            "t1" => Instr::Test(true),
            "d" => Instr::Destr,
            "down" => Instr::Down,
            name if name.starts_with(char::is_alphabetic) => {
                match self.scope.iter().rev().position(|&bound| bound == name) {
                    Some(index) => Instr::Var(index as u32),
                    None => Instr::Def(self.program.find(name).expect(name)),
                }
            }
            first => Instr::Const(Arc::new(self.constant(first))),
        };
        vec![instr]
    }

    /// A number or a list, of which the `first` token has been read.
    fn constant(&mut self, first: &str) -> Word {
        if let Ok(number) = first.parse::<u64>() {
            return format!("{number:b}").chars().map(|digit| digit == '1').collect();
        }
        let mut elements = Vec::new();
        while let Some(first) = self.tokens.next().filter(|&token| token != "]") {
            elements.push(self.constant(first));
        }
        Word::from_list(elements)
    }
}
