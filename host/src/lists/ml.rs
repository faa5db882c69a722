//! A table as an argument of an ML entry, where the type has only integers, truth values, lists and
//! tuples.

use atr_vm::Shape;
use atr_vm::coding::{Codec, MlType, Value};

use super::sheet::Sheet;
use super::{Remark, cells, records};
use crate::Failure;

/// `None` if the text is not meant as a table. `notes` gains one on each part that is passed over.
pub(crate) fn ml_argument_in_table(
    name: &str,
    text: &str,
    codec: &Codec,
    notes: &mut Vec<String>,
) -> Option<Result<Value, Failure>> {
    let (shape, mut sheet) = (shape(codec.ty(Codec::ROOT), codec)?, Sheet::of(text));
    if sheet.rows.is_empty() || sheet.is_literal() {
        return None;
    }
    let placed = |(line, remark): Remark| format!("{name}, line {line}: {remark}");
    let value = sheet.values(&shape, signed).and_then(|rows| {
        arranged(&rows, &shape, codec).map_err(|(row, message)| (sheet.rows[row].line, message))
    });
    notes.extend(sheet.notes.into_iter().map(placed));
    Some(value.map_err(|fault| Failure::faulty(placed(fault))))
}

fn shape(ty: &MlType, codec: &Codec) -> Option<Shape> {
    let members = || ty.members().into_iter().map(|member| shape(member, codec));
    match ty {
        MlType::Int => Some(Shape::Num),
        MlType::List(_) => members().next()?.map(Shape::list),
        MlType::Data(index) if codec.datatype_name(*index) == "bool" => Some(Shape::Bool),
        _ if ty.is_tuple() => members().collect::<Option<_>>().map(Shape::Tuple),
        _ => None,
    }
}

fn signed(cell: &str) -> Result<String, String> {
    let contents = records::contents(cell);
    let literal = match contents.strip_prefix(['-', '−', '~']).map(cells::value) {
        Some(Ok(magnitude)) => format!("~{magnitude}"),
        _ => cells::value(cell)?,
    };
    Ok(literal.replace('_', ""))
}

/// As [`super::arranged`] does it.
fn arranged(rows: &[Vec<String>], shape: &Shape, codec: &Codec) -> Result<Value, (usize, String)> {
    let enclosed = |shape: &Shape, items: &[String], separator| match shape {
        Shape::List(_) => format!("[{}]", items.join(separator)),
        _ => format!("({})", items.join(separator)),
    };
    if let [only] = rows
        && let Ok(value) = codec.parse(&enclosed(shape, only, ", "))
    {
        return Ok(value);
    }
    let parts = shape.parts().iter().cycle().chain(std::iter::repeat(&Shape::Num));
    let rows: Vec<_> =
        rows.iter().zip(parts).map(|(row, part)| enclosed(part, row, ", ")).collect();
    let literal = enclosed(shape, &rows, ",\n");
    codec.parse(&literal).map_err(|it| (literal[..it.span.start].matches('\n').count(), it.message))
}
