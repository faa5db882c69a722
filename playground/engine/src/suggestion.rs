//! What a field holds until the user fills it in, and which earlier texts still fit it.

use atr::{Definition, Parameter, Program, Shape};
use serde_json::{Value, json};

/// For a word of no known shape.
const ANY_WORD: &str = "0b1011";

/// The library's functions that are suggested, in order, with the shapes at which they make sense.
const FUNCTIONS: [(&str, &str); 18] = [
    ("succ", "num -> num"),
    ("normalize", "num -> num"),
    ("rev", "num -> num"),
    ("is_zero", "num -> bool"),
    ("not", "bool -> bool"),
    ("sum", "num list -> num"),
    ("head", "num list -> num"),
    ("reverse", "num list -> num list"),
    ("concat", "num list list -> num list"),
    ("add", "num -> num -> num"),
    ("mod", "num -> num -> num"),
    ("leq", "num -> num -> bool"),
    ("and", "bool -> bool -> bool"),
    ("cons", "num -> num list -> num list"),
    ("drop", "num -> num list -> num list"),
    ("member", "num -> num list -> bool"),
    ("nth", "num list -> num -> num"),
    ("append", "num list -> num list -> num list"),
];

pub struct Suggester<'p> {
    pub program: &'p Program,
    /// What the fields hold that the user did not type.
    pub earlier: &'p [String],
}

impl<'p> Suggester<'p> {
    pub fn for_parameter(&self, entry: Definition<'p>, index: usize, wanted: &Parameter) -> Value {
        let fits = |text: &str| entry.accepts(index, text);
        if wanted.ml_type.is_some() {
            return self.reply(wanted.ml_example.as_deref(), fits);
        }
        if wanted.arity == 0 {
            let example = wanted.shape.as_ref().map_or(ANY_WORD.to_owned(), Shape::example);
            return self.reply(Some(&example), fits);
        }
        let shapes = wanted.takes.iter().chain(&wanted.shape).map(Shape::to_string);
        let shape = wanted.shape.is_some().then(|| shapes.collect::<Vec<_>>().join(" -> "));
        let suits = |name: &str| {
            let pair = shape.as_ref().zip(self.shape_of(name));
            fits(name) && pair.is_none_or(|(wanted, own)| on_numbers(wanted) == on_numbers(&own))
        };
        self.reply(self.functions().find(|name| suits(name)), suits)
    }

    /// Any function of as many words can answer for an oracle. Only the library's are suggested, as
    /// the program's may ask an oracle themselves.
    pub fn for_oracle(&self, oracle: Definition<'p>) -> Value {
        let arities = |of: Definition<'_>| -> Vec<_> {
            of.parameters().iter().map(|parameter| parameter.arity).collect()
        };
        let suits = |name: &str| {
            let function = self.program.definition(name);
            function.is_ok_and(|it| !it.is_oracle() && arities(it) == arities(oracle))
        };
        self.reply(self.functions().take(FUNCTIONS.len()).find(|name| suits(name)), suits)
    }

    fn reply(&self, text: Option<&str>, fits: impl Fn(&str) -> bool) -> Value {
        let fitting: Vec<_> = self.earlier.iter().filter(|text| fits(text)).collect();
        json!({"text": text.unwrap_or_default(), "fitting": fitting})
    }

    /// The library's, and then the program's.
    fn functions(&self) -> impl Iterator<Item = &'p str> {
        let own = self.program.definitions().filter(|it| !it.is_oracle()).map(|it| it.name());
        FUNCTIONS.iter().map(|(name, _)| *name).chain(own)
    }

    fn shape_of(&self, name: &str) -> Option<String> {
        match self.program.definitions().find(|own| own.name() == name) {
            Some(own) => own.shape(),
            None => FUNCTIONS.iter().find(|(it, _)| *it == name).map(|(_, shape)| (*shape).into()),
        }
    }
}

/// The shape with `num` wherever any word may stand, as in a suggested literal.
fn on_numbers(shape: &str) -> String {
    let open = ('a'..='z').map(|letter| format!("'{letter}")).chain(["word".to_owned()]);
    open.fold(shape.to_owned(), |shape, part| shape.replace(&part, "num"))
}
