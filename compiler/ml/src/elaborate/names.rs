//! Binding names and finding them, the errors for those that are not found, and the table of both
//! for an editor.

use std::collections::HashMap;
use std::sync::Arc;

use atr_diagnostic::closest_name;

use super::environment::{Bound, EnvId, Item, Key, Space, TypeDef, Value};
use super::store::Ty;
use super::{Elaborator, Mention};
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{Name, Path};

/// A [`Mention`] whose type may not yet be solved.
pub(super) struct Mentioned<'a> {
    span: Span,
    binding: Option<Span>,
    ty: Option<Ty>,
    doc: Option<&'a str>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn bind(&mut self, name: Name<'a>, item: Item<'a>) {
        let bound = Bound { item, span: Some(name.span) };
        self.mention(name.span, bound);
        self.scope.push(name.text, bound);
    }

    pub(super) fn mention(&mut self, span: Span, bound: Bound<'a>) {
        if !self.is_repeat && !span.is_in_basis() && span.start < span.end {
            let value = if let Item::Value(value) = bound.item { Some(value) } else { None };
            let (ty, doc) = (value.map(|v| v.scheme.body), value.and_then(|v| v.doc));
            self.mentions.push(Mentioned { span, binding: bound.span, ty, doc });
        }
    }

    pub(super) fn shown_mentions(&mut self) -> Vec<Mention> {
        self.mentions.sort_by_key(|mentioned| mentioned.span);
        self.mentions.dedup_by_key(|mentioned| mentioned.span);
        let (mut types, mut docs) = (HashMap::new(), HashMap::new());
        let shown = self.mentions.iter().map(|&Mentioned { span, binding, ty, doc }| {
            let shown_type = ty.map(|ty| {
                let text = types.entry(self.store.find(ty));
                Arc::clone(text.or_insert_with(|| self.show_in_context(ty).into()))
            });
            let doc =
                doc.map(|doc| Arc::clone(docs.entry(doc.as_ptr()).or_insert_with(|| doc.into())));
            Mention { span, binding, shown_type, doc }
        });
        shown.collect()
    }

    pub(super) fn names_in_scope(&self) -> Vec<(String, Option<Span>)> {
        /// Each name for one large structure lists its members again.
        const MOST: usize = 100_000;
        let with_members = |(Key(_, name), bound): (Key<'a>, Bound<'a>)| {
            let env = if let Item::Structure(env) = bound.item { Some(env) } else { None };
            let members = env.into_iter().flat_map(|env| &self.envs[env].bindings);
            let members =
                members.map(move |(key, bound)| (format!("{name}.{}", key.1), bound.span));
            [(name.to_owned(), bound.span)].into_iter().chain(members)
        };
        self.scope.visible().flat_map(with_members).take(MOST).collect()
    }

    /// Reports each name that repeats an earlier one (the Definition, 2.9).
    pub(super) fn distinct(&mut self, names: impl IntoIterator<Item = Name<'a>>, within: &str) {
        let mut names = names.into_iter().peekable();
        let Some(first) = names.next().filter(|_| names.peek().is_some()) else { return };
        let mut seen = HashMap::from([(first.text, first.span)]);
        for name in names {
            if let Some(earlier) = seen.insert(name.text, name.span) {
                let message = format!("`{}` is bound twice in {within}", name.text);
                let fault = Fault::new(Kind::IllFormed, message).at(name.span, "");
                self.report(fault.at(earlier, "also here"));
            }
        }
    }

    /// Reports a name that no declaration may bind (the Definition, 2.9).
    pub(super) fn bindable(&mut self, name: Name<'a>) {
        if matches!(name.text, "true" | "false" | "nil" | "::" | "ref") {
            self.ill_formed(name.span, format!("`{}` cannot be declared again", name.text));
        }
    }

    /// What `path` means. If nothing, that has been reported.
    pub(super) fn find(&mut self, space: Space, path: Path<'a>) -> Option<Bound<'a>> {
        let mut within = None;
        for &name in path.structures {
            let Item::Structure(env) = self.find_in(within, Space::Structure, name)?.item else {
                return None;
            };
            within = Some((env, name));
        }
        self.find_in(within, space, path.last)
    }

    pub(super) fn find_value(&mut self, path: Path<'a>) -> Option<Value<'a>> {
        if let Item::Value(value) = self.find(Space::Value, path)?.item {
            Some(value)
        } else {
            None
        }
    }

    pub(super) fn find_type(&mut self, path: Path<'a>) -> Option<TypeDef<'a>> {
        if let Item::Type(def) = self.find(Space::Type, path)?.item { Some(def) } else { None }
    }

    pub(super) fn find_structure(&mut self, path: Path<'a>) -> Option<EnvId<'a>> {
        let item = self.find(Space::Structure, path)?.item;
        if let Item::Structure(env) = item { Some(env) } else { None }
    }

    /// Finds `name` in a structure, which has the given name, or else in the scope.
    pub(super) fn find_in(
        &mut self,
        within: Option<(EnvId<'a>, Name<'a>)>,
        space: Space,
        name: Name<'a>,
    ) -> Option<Bound<'a>> {
        let key = Key(space, name.text);
        let (found, is_partial) = match within {
            Some((env, _)) => {
                (self.envs[env].bindings.get(&key).copied(), self.envs[env].is_partial)
            }
            None => (self.scope.get(key), self.scope.is_partial),
        };
        match found {
            Some(bound) => self.mention(name.span, bound),
            None if is_partial || self.is_stopped => {}
            None => self.report(match within {
                Some(structure) => self.not_in_structure(structure, space, name),
                None => self.not_in_scope(space, name),
            }),
        }
        found
    }

    fn not_in_structure(
        &self,
        structure: (EnvId<'a>, Name<'a>),
        space: Space,
        name: Name<'a>,
    ) -> Fault {
        let (env, Name { text: outer, .. }) = structure;
        if let Some(fault) = refused(space, name).filter(|_| outer == "General") {
            return fault;
        }
        let message = format!("`{outer}` has no {} `{}`", space.noun(), name.text);
        let fault = Fault::new(Kind::UnknownName, message).at(name.span, "");
        suggest(fault, Key(space, name.text), self.envs[env].bindings.keys().copied())
    }

    fn not_in_scope(&self, space: Space, name: Name<'a>) -> Fault {
        if let Some(fault) = refused(space, name) {
            return fault;
        }
        let (Name { text, span }, key) = (name, Key(space, name.text));
        let message = format!("no {} `{text}` is in scope", space.noun());
        let fault = Fault::new(Kind::UnknownName, message).at(span, "");
        let holders = self.scope.visible().filter_map(|(Key(_, outer), bound)| match bound.item {
            Item::Structure(env) if self.envs[env].bindings.contains_key(&key) => {
                Some((bound.span.is_none_or(Span::is_in_basis), outer))
            }
            _ => None,
        });
        if let Some(meant) = from_other_language(key) {
            return fault.help(format!("ML writes `{meant}`")).fix(
                format!("write `{meant}`"),
                span,
                meant,
            );
        }
        if let Some((_, outer)) = holders.min() {
            let long = format!("{outer}.{text}");
            return fault.help(format!("there is `{long}`")).fix(
                format!("write `{long}`"),
                span,
                long,
            );
        }
        let other = [Space::Structure, Space::Signature, Space::Functor, Space::Type, Space::Value]
            .into_iter()
            .find(|&other| self.scope.get(Key(other, text)).is_some());
        match (space, other) {
            (Space::TypeVar, _) => {
                fault.help(format!("a type takes its parameters before its name: `{text} t`"))
            }
            (Space::Structure, _) if text == "Substring" => fault.note(
                "the Basis has `General`, `List`, `ListPair`, `Option`, `Bool`, `Int`, `Char` and `String`",
            ),
            (Space::Value, _) if text == "use" => fault.help(
                "`use \"file.sml\";` stands alone at the top level, at the start or after a `;`",
            ),
            (_, Some(other)) => fault.note(format!("`{text}` is a {}", other.noun())),
            _ => suggest(fault, key, self.scope.visible().map(|(key, _)| key)),
        }
    }
}

/// Adds the name among `keys` that `typed` is most likely a slip for, if any is near.
pub(super) fn suggest<'a>(
    fault: Fault,
    typed: Key<'_>,
    keys: impl Iterator<Item = Key<'a>>,
) -> Fault {
    let Key(space, typed) = typed;
    let names = keys.filter(|&Key(own, _)| own == space).map(|Key(_, name)| name);
    // Any two short names are near.
    match (closest_name(typed, names).filter(|_| typed.len() > 2), fault.marks.first()) {
        (Some(near), Some(&(span, _))) => {
            fault.help(format!("did you mean `{near}`?")).fix(format!("write `{near}`"), span, near)
        }
        _ => fault,
    }
}

fn from_other_language(key: Key<'_>) -> Option<&'static str> {
    Some(match key {
        Key(Space::Value, "==") => "=",
        Key(Space::Value, "!=" | "/=") => "<>",
        Key(Space::Value, "&&") => "andalso",
        Key(Space::Value, "||") => "orelse",
        Key(Space::Value, "%") => "mod",
        Key(Space::Value, "++") => "@",
        Key(Space::Value, "head") => "hd",
        Key(Space::Value, "tail") => "tl",
        Key(Space::Value, "fst") => "#1",
        Key(Space::Value, "snd") => "#2",
        _ => return None,
    })
}

/// The error for a name of the Standard Basis that is outside the pure language.
pub(super) fn refused(space: Space, name: Name<'_>) -> Option<Fault> {
    const REFERENCES: (&str, &str) =
        ("references", "pass the state as an argument, and give back the new one");
    const ARRAYS: (&str, &str) = ("arrays and vectors", "use a list, or a tree");
    const REALS: (&str, &str) = ("reals", "use `int`, with `div` and `mod`");
    const WORDS: (&str, &str) = ("words", "use `int`, which has any size");
    const EFFECTS: (&str, &str) =
        ("input and output", "take the input as arguments, and give the result as a value");

    let text = name.text;
    let (what, help) = match (space, text) {
        (Space::Value, "ref" | "!" | ":=") | (Space::Type, "ref") => REFERENCES,
        (Space::Value, "vector") | (Space::Type, "array" | "vector") => ARRAYS,
        (Space::Value, "/" | "real" | "floor" | "ceil" | "round" | "trunc") => REALS,
        (Space::Type, "real") | (Space::Structure, "Math" | "IEEEReal") => REALS,
        (Space::Type, "word") | (Space::Structure, "Byte") => WORDS,
        (Space::Value, "print") => EFFECTS,
        (Space::Structure, "TextIO" | "BinIO" | "IO" | "OS" | "CommandLine" | "Posix" | "Unix") => {
            EFFECTS
        }
        (Space::Structure, "Time" | "Timer" | "Date" | "PolyML") => EFFECTS,
        (Space::Structure, _) => {
            let stem =
                text.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches("Slice");
            let element = stem.strip_suffix("Array").or(stem.strip_suffix("Vector"));
            match (element.map(|e| e.trim_end_matches(|c: char| c.is_ascii_digit())), stem) {
                (Some("" | "Char" | "Word" | "Int" | "Real" | "Bool"), _) => ARRAYS,
                (_, "Real" | "LargeReal") => REALS,
                (_, "Word" | "LargeWord" | "SysWord") => WORDS,
                _ => return None,
            }
        }
        _ => return None,
    };
    let mut fault = Fault::unsupported(name.span, what).help(help);
    fault.message = format!("`{text}` is not available: {}", fault.message);
    Some(fault)
}
