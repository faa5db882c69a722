//! JSON output, with keys in the order given and integers of any length.
//!
//! `serde_json` has both only as features, which would change how an embedder's own JSON is read.

use std::fmt::{self, Display, Formatter};

use num_bigint::BigUint;

/// JavaScript and jq round integers above this.
const LARGEST_EXACT: u64 = 1 << 53;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Json {
    Null,
    Bool(bool),
    Integer(BigUint),
    Text(String),
    List(Vec<Json>),
    Object(Object),
}

/// Beside an integer above 2⁵³ under the key `cost`, it shows the same digits as a string under
/// `cost_digits`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Object(Vec<(String, Json)>);

/// An [`Object`]: `object! {"rule": "Env", "cost": 3_u64}`.
#[macro_export]
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => { $crate::Object::default()$(.with($key, $value))* };
}

impl Json {
    pub const EMPTY: Json = Json::List(Vec::new());

    pub fn list(items: impl IntoIterator<Item: Into<Json>>) -> Json {
        items.into_iter().collect()
    }
}

impl Object {
    /// Gives a key its value. A new key comes last.
    pub fn set(&mut self, key: &str, value: impl Into<Json>) {
        match self.0.iter_mut().find(|(known, _)| known == key) {
            Some((_, earlier)) => *earlier = value.into(),
            None => self.0.push((key.to_owned(), value.into())),
        }
    }

    pub fn with(mut self, key: &str, value: impl Into<Json>) -> Self {
        self.set(key, value);
        self
    }

    /// Adds the keys of `more`.
    pub fn and(mut self, more: Object) -> Self {
        more.0.into_iter().for_each(|(key, value)| self.set(&key, value));
        self
    }
}

impl<K: Into<String>, V: Into<Json>> FromIterator<(K, V)> for Object {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(members: I) -> Self {
        Object(members.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}

impl<T: Into<Json>> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Json::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Json::Null, Into::into)
    }
}

macro_rules! conversions {
    ($($variant:ident: $($ty:ty),*;)*) => {$($(
        impl From<$ty> for Json {
            fn from(value: $ty) -> Self {
                Json::$variant(value.into())
            }
        }
    )*)*};
}

conversions! {
    Bool: bool;
    Integer: u32, u64, u128, usize, BigUint;
    Text: &str, &String, String;
    Object: Object;
}

impl Display for Json {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Json::Null => f.write_str("null"),
            Json::Bool(truth) => write!(f, "{truth}"),
            Json::Integer(number) => write!(f, "{number}"),
            Json::Text(text) => quote(text, f),
            Json::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { "" } else { "," })?;
                }
                f.write_str("]")
            }
            Json::Object(object) => object.fmt(f),
        }
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_rounded = |number| u64::try_from(number).map_or(true, |n| n > LARGEST_EXACT);
        f.write_str("{")?;
        for (index, (key, value)) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "," })?;
            quote(key, f)?;
            write!(f, ":{value}")?;
            if let Json::Integer(number) = value
                && is_rounded(number)
            {
                f.write_str(",")?;
                quote(&format!("{key}_digits"), f)?;
                write!(f, ":\"{number}\"")?;
            }
        }
        f.write_str("}")
    }
}

fn quote(text: &str, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_order_and_text_stays_text() {
        let list: Json = [Some("\"\n"), None].into_iter().collect();
        let object = object! {"z": true, "a": list}.and(object! {"m": object! {}, "z": 1_u32});
        assert_eq!(object.to_string(), r#"{"z":1,"a":["\"\n",null],"m":{}}"#);
    }

    #[test]
    fn only_an_integer_that_a_float_may_round_gets_its_digits() {
        assert_eq!(
            object! {"a": LARGEST_EXACT, "b": LARGEST_EXACT + 1}.to_string(),
            r#"{"a":9007199254740992,"b":9007199254740993,"b_digits":"9007199254740993"}"#
        );
    }
}
