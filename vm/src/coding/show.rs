//! Values as Poly/ML prints them, to any depth. An infix constructor is shown before its pair.

use super::MlType;
use super::codec::{CONS, Codec, Node, TypeId};
use super::lexer::ESCAPES;

/// What is still to be written. A value is the place of its first node.
enum Piece<'c> {
    Text(&'c str),
    Value {
        ty: TypeId,
        at: usize,
        is_operand: bool,
    },
    /// The elements of a list from this cell on, each after a comma.
    Elements(usize),
}

impl Codec {
    pub fn show(&self, value: &[Node]) -> String {
        self.show_as(value, false)
    }

    /// An operand is in parentheses if it applies a constructor.
    pub(super) fn show_as(&self, value: &[Node], is_operand: bool) -> String {
        let ends = self.ends(value);
        let after = |ty: TypeId, at: usize| self.types[ty].parts.iter().fold(at, |at, _| ends[at]);
        let plain = |ty, at| Piece::Value { ty, at, is_operand: false };
        let is_cell = |at: usize| matches!(value[at], Node::Constructor(_, CONS));
        // A cell's element, and then the others, as they go on the stack.
        let cell = |at: usize| {
            let element = self.types[value[at].ty()].members[0];
            [Piece::Elements(after(element, at + 1)), plain(element, at + 1)]
        };

        let mut text = String::new();
        let mut pending = vec![Piece::Value { ty: Codec::ROOT, at: 0, is_operand }];
        while let Some(piece) = pending.pop() {
            let (row, mut at, is_operand) = match piece {
                Piece::Value { ty, at, is_operand } => (&self.types[ty], at, is_operand),
                Piece::Text(more) => {
                    text += more;
                    continue;
                }
                Piece::Elements(at) => {
                    if is_cell(at) {
                        text += ", ";
                        pending.extend(cell(at));
                    }
                    continue;
                }
            };
            match (&row.ty, value.get(at)) {
                (MlType::Record(labels), _) => {
                    let mut members = Vec::new();
                    for ((label, _), &ty) in labels.iter().zip(&row.members) {
                        members.push((label.as_str(), plain(ty, at)));
                        at = after(ty, at);
                    }
                    pending.extend(record(members, row.ty.is_tuple()).into_iter().rev());
                }
                (MlType::List(_), _) => {
                    text += "[";
                    pending.push(Piece::Text("]"));
                    pending.extend(is_cell(at).then(|| cell(at)).into_iter().flatten());
                }
                (MlType::String, _) => text += &quoted(&value[at..ends[at]]),
                (MlType::Char, _) => text += &format!("#{}", quoted(&value[at..=at])),
                (_, Some(Node::Number(_, number))) => text += &number.to_string().replace('-', "~"),
                (_, Some(Node::Constructor(_, index))) => {
                    let variant = &row.variants[*index];
                    if let Some(ty) = variant.argument {
                        // `(*` would open a comment.
                        let open = if variant.name.starts_with('*') { "( " } else { "(" };
                        text += if is_operand { open } else { "" };
                        pending.extend(is_operand.then_some(Piece::Text(")")));
                        pending.push(Piece::Value { ty, at: at + 1, is_operand: true });
                        pending.push(Piece::Text(" "));
                    }
                    text += &variant.name;
                }
                (_, None) => panic!("a value has a node for each field"),
            }
        }
        text
    }

    /// [`Codec::end`] of every node.
    fn ends(&self, value: &[Node]) -> Vec<usize> {
        let mut ends = vec![0; value.len()];
        for (at, node) in value.iter().enumerate().rev() {
            ends[at] = self.fields(node).iter().fold(at + 1, |field, _| ends[field]);
        }
        ends
    }
}

/// Poly/ML orders the labels as text, so `10` comes before `2`.
fn record<'c>(mut members: Vec<(&'c str, Piece<'c>)>, is_tuple: bool) -> Vec<Piece<'c>> {
    if !is_tuple {
        members.sort_by_key(|(label, _)| *label);
    }
    let mut pieces = vec![Piece::Text(if is_tuple { "(" } else { "{" })];
    for (index, (label, member)) in members.into_iter().enumerate() {
        pieces.extend((index > 0).then_some(Piece::Text(", ")));
        if !is_tuple {
            pieces.extend([label, " = "].map(Piece::Text));
        }
        pieces.push(member);
    }
    pieces.push(Piece::Text(if is_tuple { ")" } else { "}" }));
    pieces
}

/// The characters among these nodes, as a string constant.
fn quoted(nodes: &[Node]) -> String {
    let ordinals = nodes.iter().filter_map(|node| match node {
        Node::Number(_, ordinal) => u8::try_from(ordinal).ok(),
        Node::Constructor(..) => None,
    });
    let escaped = |ordinal: u8| match ESCAPES.iter().find(|(_, meant)| *meant == ordinal) {
        Some((letter, _)) => format!("\\{}", char::from(*letter)),
        None if ordinal < b' ' => format!("\\^{}", char::from(ordinal + b'@')),
        None if ordinal > b'~' => format!("\\{ordinal}"),
        None => char::from(ordinal).to_string(),
    };
    format!("\"{}\"", ordinals.map(escaped).collect::<String>())
}
