//! Which nodes of an expansion stand for text that the programmer wrote. Any other keeps only its
//! place, as an empty span, and a trace writes it out from the code.

use std::collections::HashSet;

use atr_core::{ExprKind, Typed};
use atr_diagnostic::Span;

/// `written` are the spans of the source's expressions.
pub(super) fn narrow_spans(typed: &mut Typed, written: &HashSet<Span>) {
    let point = |span: Span| Span { end: span.start, ..span };
    // Each node, with the text that a node around it stands for already.
    let mut pending = vec![(typed.term().root, None)];
    while let Some((expr, taken)) = pending.pop() {
        let tree = typed.term();
        let span = tree[expr].span;
        let wrapped = match tree[expr].kind {
            ExprKind::Down { word: inner, .. } | ExprKind::Let { body: inner, .. } => Some(inner),
            _ => None,
        };
        let heir = wrapped.filter(|inner| tree[*inner].span == span);
        let operands = tree.operands(expr).into_iter();
        pending.extend(operands.map(|it| (it, if Some(it) == heir { taken } else { Some(span) })));
        let is_written = heir.is_none() && taken != Some(span) && written.contains(&span);
        let (own, applied) = typed.spans_mut(expr);
        *own = if is_written { span } else { point(span) };
        let partial = applied.len().saturating_sub(usize::from(is_written));
        for applied in applied.into_iter().take(partial).filter(|it| **it == span) {
            *applied = point(span);
        }
    }
}
