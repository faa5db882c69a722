//! Reading an ML constant by its type.
//!
//! The type says what a stretch of tokens must be, and so splits it into shorter stretches with
//! their types. No fixity is known: a constructor of a pair may stand between its two operands,
//! once in a stretch, and `::` any number of times.

use std::ops::Range;

use super::MlType;
use super::codec::{CONS, Codec, NIL, Node, TypeId, Value};
use super::lexer::{ParseError, ParseErrorKind, Token, tokens};

/// Tokens by their indices, with whole brackets.
type Phrase = Range<usize>;

enum Task {
    Read(Phrase, TypeId),
    Put(Node),
}

/// What a phrase consists of, in the order of the value's nodes.
type Tasks = Result<Vec<Task>, ParseError>;

impl Codec {
    pub fn parse(&self, text: &str) -> Result<Value, ParseError> {
        let parser = Parser { codec: self, text, tokens: tokens(text)? };
        let mut pending = vec![Task::Read(0..parser.tokens.len(), Codec::ROOT)];
        let mut value = Vec::new();
        let misfit = |error| ParseError { kind: ParseErrorKind::Misfit, ..error };
        while let Some(task) = pending.pop() {
            match task {
                Task::Put(node) => value.push(node),
                Task::Read(phrase, ty) => {
                    pending.extend(parser.read(phrase, ty).map_err(misfit)?.into_iter().rev())
                }
            }
        }
        Ok(value)
    }
}

struct Parser<'p> {
    codec: &'p Codec,
    text: &'p str,
    tokens: Vec<(Token<'p>, Range<usize>)>,
}

impl Parser<'_> {
    fn read(&self, mut phrase: Phrase, ty: TypeId) -> Tasks {
        while let Some([only]) = self.items(&phrase, b'(').as_deref() {
            phrase = only.clone();
        }
        let row = &self.codec.types[ty];
        let number = |ty, number| Task::Put(Node::Number(ty, number));
        match (&row.ty, &self.tokens[phrase.clone()]) {
            (MlType::Int, [(Token::Integer(it), _)]) => Ok(vec![number(ty, it.clone())]),
            (MlType::Char, [(Token::Char(it), _)]) => Ok(vec![number(ty, (*it).into())]),
            (MlType::String, [(Token::String(bytes), _)]) => {
                Ok(list(ty, bytes.iter().map(|&byte| number(row.members[0], byte.into())), None))
            }
            (MlType::List(_), _) => self.list(phrase, ty),
            (MlType::Record(labels), _) => self.record(phrase, ty, labels),
            (MlType::Data(_), _) => self.construction(phrase, ty),
            (MlType::String | MlType::Char, [(Token::Name(_), _), ..]) => {
                let help = r#"a shell takes one pair of quotes away: write '"abc"' or '#"a"'"#;
                Err(self.misfit(&phrase, ty).help(help))
            }
            _ => Err(self.misfit(&phrase, ty)),
        }
    }

    fn list(&self, phrase: Phrase, ty: TypeId) -> Tasks {
        let element = |phrase| Task::Read(phrase, self.codec.types[ty].members[0]);
        if let Some(items) = self.items(&phrase, b'[') {
            return Ok(list(ty, items.into_iter().map(element), None));
        }
        let mut heads = self.split(&phrase, &Token::Name("::"));
        match (heads.pop(), &self.tokens[phrase.clone()]) {
            (_, [(Token::Name("nil"), _)]) => Ok(list(ty, [], None)),
            (tail, _) if !heads.is_empty() => Ok(list(ty, heads.into_iter().map(element), tail)),
            _ => Err(self.misfit(&phrase, ty)),
        }
    }

    fn record(&self, phrase: Phrase, ty: TypeId, labels: &[(String, MlType)]) -> Tasks {
        let row = &self.codec.types[ty];
        let members = match self.items(&phrase, b'(').filter(|_| row.ty.is_tuple()) {
            Some(items) if items.len() == labels.len() => items,
            _ => self.labelled(&phrase, ty, labels)?,
        };
        Ok(members.into_iter().zip(&row.members).map(|(it, &ty)| Task::Read(it, ty)).collect())
    }

    /// The phrase for each label of `{a = …, b = …}`.
    fn labelled(
        &self,
        phrase: &Phrase,
        ty: TypeId,
        labels: &[(String, MlType)],
    ) -> Result<Vec<Phrase>, ParseError> {
        let (name, mut members) = (|| self.codec.name_of(ty), vec![None; labels.len()]);
        for item in self.items(phrase, b'{').ok_or_else(|| self.misfit(phrase, ty))? {
            let [(_, span), (Token::Name("="), _), ..] = &self.tokens[item.clone()] else {
                return Err(ParseError::new(self.span(&item), "expected a label, `=` and a value"));
            };
            let label = &self.text[span.clone()];
            let problem = match labels.iter().position(|(known, _)| known == label) {
                None => format!("`{}` has no label `{label}`", name()),
                Some(index) if members[index].is_some() => format!("`{label}` is given twice"),
                Some(index) => {
                    members[index] = Some(item.start + 2..item.end);
                    continue;
                }
            };
            return Err(ParseError::new(span.clone(), problem));
        }
        let given = |(member, (label, _)): (Option<Phrase>, &(String, MlType))| {
            let message = || format!("this record lacks the label `{label}` of `{}`", name());
            member.ok_or_else(|| ParseError::new(self.span(phrase), message()))
        };
        members.into_iter().zip(labels).map(given).collect()
    }

    fn construction(&self, phrase: Phrase, ty: TypeId) -> Tasks {
        let variants = self.codec.variants(ty);
        let named = |at: usize| {
            let index =
                variants.iter().position(|it| self.tokens[at].0 == Token::Name(&it.name))?;
            Some((Task::Put(Node::Constructor(ty, index)), &variants[index]))
        };
        let infix = |&at: &usize| {
            let (put, variant) = named(at)?;
            let pair = &self.codec.types[variant.argument?];
            let [left, right] = *pair.members.as_array().filter(|_| pair.ty.is_tuple())?;
            let operands =
                [Task::Read(phrase.start..at, left), Task::Read(at + 1..phrase.end, right)];
            Some([put].into_iter().chain(operands).collect())
        };
        let atoms: Vec<usize> = self.atoms(&phrase).collect();
        let inner = atoms.get(1..atoms.len().saturating_sub(1)).unwrap_or_default();
        let mut readings = inner.iter().filter_map(infix);
        let error = |message: String| ParseError::new(self.span(&phrase), message);
        match (readings.next(), readings.next()) {
            (Some(only), None) => return Ok(only),
            (Some(_), _) => {
                let error = error("these infix constructors can be grouped in several ways".into());
                return Err(error.help("put in parentheses"));
            }
            _ => {}
        }
        let Some((put, variant)) = atoms.first().and_then(|&at| named(at)) else {
            let names: Vec<_> =
                variants.iter().take(12).map(|it| format!("`{}`", it.name)).collect();
            let more = if variants.len() > names.len() { ", …" } else { "" };
            let help = format!("its constructors are {}{more}", names.join(", "));
            return Err(self.misfit(&phrase, ty).help(help));
        };
        let name = &variant.name;
        match (variant.argument, atoms.len()) {
            (None, 1) => Ok(vec![put]),
            (Some(argument), 2) => Ok(vec![put, Task::Read(atoms[1]..phrase.end, argument)]),
            (None, _) => Err(error(format!("`{name}` takes no argument"))),
            (Some(argument), count) => {
                let wanted = self.codec.name_of(argument);
                let error = error(format!("`{name}` takes one argument, of type `{wanted}`"));
                Err(if count > 2 { error.help("put the argument in parentheses") } else { error })
            }
        }
    }

    /// Where each token or bracket of a phrase starts.
    fn atoms(&self, phrase: &Phrase) -> impl Iterator<Item = usize> {
        let mut rest = phrase.clone();
        std::iter::from_fn(move || {
            let start = rest.next()?;
            if let Token::Open(_, end) = self.tokens[start].0 {
                rest.start = end + 1;
            }
            Some(start)
        })
    }

    fn split(&self, phrase: &Phrase, separator: &Token<'_>) -> Vec<Phrase> {
        let separators = self.atoms(phrase).filter(|&at| self.tokens[at].0 == *separator);
        let mut start = phrase.start;
        let before = |end: usize| std::mem::replace(&mut start, end + 1)..end;
        separators.chain([phrase.end]).map(before).collect()
    }

    /// What stands between the commas, if the phrase is one bracket of this kind.
    fn items(&self, phrase: &Phrase, bracket: u8) -> Option<Vec<Phrase>> {
        let (first, _) = self.tokens[phrase.clone()].first()?;
        let inside = phrase.start + 1..phrase.end - 1;
        (*first == Token::Open(bracket, inside.end)).then(|| {
            if inside.is_empty() { Vec::new() } else { self.split(&inside, &Token::Comma) }
        })
    }

    /// An empty phrase is shown at the token after it.
    fn span(&self, phrase: &Phrase) -> Range<usize> {
        match self.tokens.get(phrase.start) {
            Some((_, first)) => {
                first.start..self.tokens[phrase.end.max(phrase.start + 1) - 1].1.end
            }
            None => self.text.len()..self.text.len(),
        }
    }

    fn misfit(&self, phrase: &Phrase, ty: TypeId) -> ParseError {
        let count = self.items(phrase, b'(').map(|items| items.len());
        let found = match (self.tokens[phrase.clone()].first(), self.atoms(phrase).count()) {
            (None, _) => "nothing".to_owned(),
            (Some((Token::Name(name), _)), _) => format!("`{name}`"),
            (Some((Token::Integer(_), _)), 1) => "an integer".to_owned(),
            (Some((Token::Char(_), _)), 1) => "a character".to_owned(),
            (Some((Token::String(_), _)), 1) => "a string".to_owned(),
            (Some((Token::Open(b'[', _), _)), 1) => "a list".to_owned(),
            (Some((Token::Open(b'{', _), _)), 1) => "a record".to_owned(),
            _ => match count {
                Some(0) => "`()`".to_owned(),
                Some(count) => format!("a tuple of {count}"),
                None => "several values".to_owned(),
            },
        };
        let wanted = self.codec.name_of(ty);
        ParseError::new(self.span(phrase), format!("expected `{wanted}`, found {found}"))
    }
}

/// The elements in their cells, before `tail` or else `nil`.
fn list(ty: TypeId, elements: impl IntoIterator<Item = Task>, tail: Option<Phrase>) -> Vec<Task> {
    let cells = elements.into_iter().flat_map(|it| [Task::Put(Node::Constructor(ty, CONS)), it]);
    let end = tail.map_or(Task::Put(Node::Constructor(ty, NIL)), |tail| Task::Read(tail, ty));
    cells.chain([end]).collect()
}
