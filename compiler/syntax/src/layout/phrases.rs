//! How each phrase is broken into lines, in the terms of Wadler's prettier printer: a group is on one
//! line if it fits, and is otherwise broken at each of its own `line`s.
//!
//! The parser has accepted the text, so a phrase is told by its first token and ends at the first that
//! cannot go on with it. Types and patterns need no rules of their own, as they look like expressions.

use atr_vm::limits::with_stack;
use pretty::{Arena, DocAllocator, DocBuilder};

use super::comment::Comment;
use super::stream::Stream;
use crate::keyword::Keyword;
use crate::token::Token;

const WIDTH: usize = 100;

/// The most characters, spaces aside, in a phrase that can be read at a glance.
const SHORT: usize = 60;

/// Phrases nested deeper than this are indented no further, or the text would grow with the square
/// of its depth.
const DEEPEST_INDENTED: usize = 32;

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// What stands between two tokens where there is no comment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    None,
    Space,
    /// A space, or a line break if the group does not fit.
    Line,
    Break,
    /// A line break at the top level, where an empty line is kept.
    Paragraph,
}

pub(super) fn lay_out(mut stream: Stream<'_>) -> String {
    let mut text = String::new();
    loop {
        let arena = Arena::new();
        let is_last = stream.peek().token == Token::EndOfFile;
        let mut phrases = Phrases { arena: &arena, stream: &mut stream, depth: 0, printed: 0 };
        // A comment may go on with the last line, and must know its column.
        let last_line = text.split_off(text.rfind('\n').map_or(0, |end| end + 1));
        let gap = arena.text(last_line) + phrases.gap(Gap::Paragraph);
        let doc = if is_last { gap } else { gap + phrases.declaration() };
        doc.render_fmt(WIDTH, &mut text).expect("a string takes any text");
        if is_last {
            let text = text.trim_matches('\n');
            return if text.is_empty() { String::new() } else { format!("{text}\n") };
        }
    }
}

struct Phrases<'a, 's> {
    arena: &'a Arena<'a>,
    stream: &'a mut Stream<'s>,
    depth: usize,
    /// The characters of all tokens so far.
    printed: usize,
}

/// An operator and its right operand.
#[derive(Clone)]
struct Link<'a> {
    precedence: u8,
    /// With the gaps on both sides.
    operator: Doc<'a>,
    width: usize,
    operand: Doc<'a>,
}

impl<'a> Phrases<'a, '_> {
    fn at(&self, token: Token) -> bool {
        self.stream.peek().token == token
    }

    fn token(&mut self) -> Doc<'a> {
        self.printed += self.stream.text().chars().count();
        self.arena.text(self.stream.advance())
    }

    /// The next token, after its gap.
    fn after(&mut self, usual: Gap) -> Doc<'a> {
        self.gap(usual) + self.token()
    }

    /// The gap before the next token. A comment keeps the line break on either side of it.
    fn gap(&self, usual: Gap) -> Doc<'a> {
        let arena = self.arena;
        let separator = |breaks: usize, otherwise: Gap| match (breaks, otherwise) {
            (2.., _) if usual == Gap::Paragraph => arena.hardline() + arena.hardline(),
            (1.., _) | (_, Gap::Break | Gap::Paragraph) => arena.hardline(),
            (_, Gap::Line) => arena.line(),
            (_, Gap::Space) => arena.space(),
            (_, Gap::None) => arena.nil(),
        };
        let (comments, breaks) = self.stream.gap();
        let Some(&(last_breaks, _)) = comments.last() else {
            return separator(if usual == Gap::Paragraph { breaks } else { 0 }, usual);
        };
        let comment = |(index, (breaks, comment)): (usize, (usize, Comment<'a>))| {
            let starts_file = index == 0 && self.stream.is_at_start();
            separator(breaks, if starts_file { Gap::None } else { Gap::Space })
                + comment.laid_out(arena)
        };
        let is_inline = usual == Gap::None || usual == Gap::Line && last_breaks > 0;
        arena.concat(comments.into_iter().enumerate().map(comment))
            + separator(breaks, if is_inline { Gap::Space } else { usual })
    }

    fn indented(&self, columns: usize, doc: Doc<'a>) -> Doc<'a> {
        if self.depth > DEEPEST_INDENTED { doc } else { doc.nest(columns as isize) }
    }

    /// A group that is on one line only if it is short. It began when `printed` was `start`.
    fn short_group(&self, start: usize, doc: Doc<'a>) -> Doc<'a> {
        let never_flat = self.arena.nil().flat_alt(self.arena.hardline());
        if self.printed - start > SHORT { never_flat + doc } else { doc }.group()
    }

    /// The next expression, after its gap, and indented.
    fn body(&mut self, gap: Gap, columns: usize) -> Doc<'a> {
        let body = self.gap(gap) + self.expr();
        self.indented(columns, body)
    }

    fn declaration(&mut self) -> Doc<'a> {
        let mut doc = match self.stream.peek() {
            item if item.is(Keyword::Fun) => self.fun(),
            item if item.token == Token::Val => self.binding(Gap::Line, 2),
            _ => self.juxtaposition(4, Self::ends_operand),
        };
        if self.at(Token::Semicolon) {
            doc += self.after(Gap::None);
        }
        doc
    }

    /// ```text
    /// val name : type = fn x y =>
    ///   body
    /// ```
    /// A `fn`, a `rec` and a clause are laid out alike.
    fn binding(&mut self, gap: Gap, columns: usize) -> Doc<'a> {
        let header = self.header();
        (header + self.body(gap, columns)).group()
    }

    /// All up to a `=` or a `=>`, and the same of each `fn` that follows.
    fn header(&mut self) -> Doc<'a> {
        let part = |this: &mut Self| {
            this.juxtaposition(4, |this| this.at(Token::Equals) || this.at(Token::FatArrow))
                + this.after(Gap::Space)
        };
        let mut doc = part(self);
        while self.at(Token::Fn) && self.stream.gap().0.is_empty() {
            let function = (self.gap(Gap::Line) + part(self)).group();
            doc += self.indented(4, function);
        }
        doc
    }

    /// ```text
    /// fun name [] = body
    ///   | name (x :: rest) =
    ///       body
    /// ```
    fn fun(&mut self) -> Doc<'a> {
        let (header, body) = (self.header(), self.gap(Gap::Line) + self.expr());
        let mut doc =
            (header + self.indented(if self.at(Token::Bar) { 6 } else { 2 }, body)).group();
        while self.at(Token::Bar) {
            let clause = self.gap(Gap::Break) + self.binding(Gap::Line, 4);
            doc += self.indented(2, clause);
        }
        doc
    }

    fn expr(&mut self) -> Doc<'a> {
        self.depth += 1;
        let doc = with_stack(|| {
            let (first, mut links) = (self.operand(), Vec::new());
            while let Some(operator) = self.stream.peek().operator() {
                links.push(Link {
                    precedence: operator.precedence(),
                    width: self.stream.text().chars().count() + 1,
                    operator: self.after(Gap::Line) + self.gap(Gap::Space),
                    operand: self.operand(),
                });
            }
            self.operation(first, &links)
        });
        self.depth -= 1;
        doc
    }

    /// It is broken before each of the operators that bind least.
    fn operation(&self, first: Doc<'a>, links: &[Link<'a>]) -> Doc<'a> {
        let Some(least) = links.iter().map(|link| link.precedence).min() else { return first };
        let tighter = links.iter().take_while(|link| link.precedence > least).count();
        let mut doc = self.operation(first, &links[..tighter]);
        for run in links[tighter..].chunk_by(|_, next| next.precedence > least) {
            let Link { operator, width, operand, .. } = run[0].clone();
            doc += operator + self.indented(width, self.operation(operand, &run[1..]));
        }
        doc.group()
    }

    fn operand(&mut self) -> Doc<'a> {
        match self.stream.peek() {
            item if item.is(Keyword::Case) => self.case(),
            item if item.token == Token::If => self.conditional(),
            item if matches!(item.token, Token::Fn | Token::Rec) => self.binding(Gap::Line, 2),
            _ => self.juxtaposition(2, Self::ends_operand),
        }
    }

    fn ends_operand(&self) -> bool {
        use Token::*;
        let item = self.stream.peek();
        item.keyword.is_some()
            || item.operator().is_some()
            || matches!(item.token, Then | Else | In | End | Close | CloseList | Comma | Bar)
            || matches!(item.token, Semicolon | Val | Oracle | Import | EndOfFile)
    }

    /// Atoms side by side, as many to a line as fit. One that is not short ends its line, unless all
    /// fit on it.
    fn juxtaposition(&mut self, columns: usize, is_over: fn(&Self) -> bool) -> Doc<'a> {
        use Token::*;
        let mut is_introduced = self.stream.peek().keyword.is_some()
            || matches!(self.stream.peek().token, Val | Oracle | Import | Fn | Rec | Bar | Crec);
        let mut start = self.printed;
        let mut doc = if is_introduced { self.token() } else { self.atom() };
        while !is_over(self) && !self.at(EndOfFile) {
            // At the start of a line, the library's `and` would be taken for ML's.
            let stays = std::mem::take(&mut is_introduced)
                || matches!(self.stream.peek().token, Colon | Arrow)
                || self.stream.text() == "and";
            let follows_long = self.printed - std::mem::replace(&mut start, self.printed) > SHORT;
            let atom = self.gap(if stays { Gap::Space } else { Gap::Line }) + self.atom();
            doc += self.indented(columns, if follows_long { atom } else { atom.group() });
        }
        doc.group()
    }

    fn atom(&mut self) -> Doc<'a> {
        match self.stream.peek().token {
            Token::Open | Token::OpenList => self.brackets(),
            Token::Let | Token::Letrec if self.stream.at_single_binding() => self.single_bindings(),
            Token::Let => self.block(),
            token => {
                let doc = self.token();
                let is_call =
                    matches!(token, Token::Name | Token::Unary(_)) && self.at(Token::Open);
                if is_call && self.stream.touches() { doc + self.brackets() } else { doc }
            }
        }
    }

    /// Elements between brackets, as many to a line as fit.
    fn brackets(&mut self) -> Doc<'a> {
        let (mut doc, mut gap) = (self.token(), Gap::None);
        while !matches!(
            self.stream.peek().token,
            Token::Close | Token::CloseList | Token::EndOfFile
        ) {
            doc += self.body(gap, 1).group();
            if self.at(Token::Comma) {
                doc += self.after(Gap::None);
            }
            gap = Gap::Line;
        }
        doc + self.after(Gap::None)
    }

    /// ```text
    /// if test then
    ///   body
    /// else if test then body
    /// else body
    /// ```
    /// Only a short `if` with no other as a branch may be on one line.
    fn conditional(&mut self) -> Doc<'a> {
        let (mut doc, mut between, start) = (self.arena.nil(), Gap::Line, self.printed);
        loop {
            let test = self.token() + self.body(Gap::Space, 3) + self.after(Gap::Space);
            let gap = if self.at(Token::If) { Gap::Break } else { Gap::Line };
            doc += (test + self.body(gap, 2)).group();
            let (line, line_break) = (self.gap(between), self.gap(Gap::Break));
            let otherwise = self.token();
            if !self.at(Token::If) {
                doc += line + (otherwise + self.body(Gap::Line, 2)).group();
                return self.short_group(start, doc);
            }
            doc += line_break + otherwise + self.gap(Gap::Space);
            between = Gap::Break;
        }
    }

    /// ```text
    /// case subject of
    ///   [] => body
    /// | x :: rest =>
    ///     body
    /// ```
    fn case(&mut self) -> Doc<'a> {
        let subject = self.token() + self.body(Gap::Space, 5) + self.after(Gap::Space);
        let first = self.gap(Gap::Line) + self.binding(Gap::Line, 2);
        let mut doc = subject + self.indented(2, first);
        while self.at(Token::Bar) {
            doc += self.gap(Gap::Break) + self.binding(Gap::Line, 4);
        }
        doc.group()
    }

    /// ```text
    /// let val x = value in
    /// letrec f : type = fn clock y =>
    ///   body
    /// in f x x end end
    /// ```
    /// Each that is all the body of the one before stands under it.
    fn single_bindings(&mut self) -> Doc<'a> {
        let (mut doc, mut count, start) = (self.arena.nil(), 0, self.printed);
        loop {
            let is_recursive = self.at(Token::Letrec);
            let keyword = self.token() + self.gap(Gap::Space);
            let binding =
                if is_recursive { self.binding(Gap::Break, 2) } else { self.declaration() };
            doc += (keyword + binding + self.after(Gap::Line)).group();
            count += 1;
            if self.stream.at_single_binding() && self.stream.ends_before_end() {
                doc += self.gap(Gap::Break);
                continue;
            }
            let branches = self.at(Token::If) && !is_recursive;
            let mut scope =
                self.body(if branches { Gap::Break } else { Gap::Line }, 2) + self.after(Gap::Line);
            for _ in 1..count {
                scope += (self.gap(Gap::Line) + self.token()).group();
            }
            return self.short_group(start, doc + if is_recursive { scope.group() } else { scope });
        }
    }

    /// ```text
    /// let
    ///   val x = value
    ///   fun f y = body
    /// in
    ///   body
    /// end
    /// ```
    fn block(&mut self) -> Doc<'a> {
        let mut doc = self.token();
        while self.stream.peek().starts_binding() {
            let declaration = self.gap(Gap::Break) + self.declaration();
            doc += self.indented(2, declaration);
        }
        doc + self.after(Gap::Break) + self.body(Gap::Break, 2) + self.after(Gap::Break)
    }
}
