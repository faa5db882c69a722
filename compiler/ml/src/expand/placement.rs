//! Where a part of a list or a tuple is computed: on no path twice, and on none that has no use for it.

use atr_core::{BinderId, ExprId, ExprKind};
use atr_diagnostic::Checked;
use atr_vm::limits::with_stack;

use super::draft::Drafting;
use super::lower::Lowering;

/// How a term uses a variable.
#[derive(Clone, Copy)]
enum Uses {
    None,
    /// Here, and outside any `fn`.
    Once(ExprId),
    Many,
}

impl Lowering<'_, '_, '_, '_> {
    /// `let val name = value in body end`, with the `let` moved inward as far as that saves work.
    pub fn lazily(&mut self, name: BinderId, value: ExprId, body: ExprId) -> Checked<ExprId> {
        match self.uses(name, body)? {
            Uses::None => {}
            Uses::Once(place) => {
                let copy = self.out.copied(value);
                self.out[place] = self.out[copy].clone();
            }
            Uses::Many if self.sinks(name, value, body)? => {}
            Uses::Many => {
                let (value, span) = (self.out.copied(value), self.out[body].span);
                return Ok(self.out.add(ExprKind::Let { name, value, body }, span));
            }
        }
        Ok(body)
    }

    /// Moves the `let` into the branches of an `if` at the end of `body`, if nothing before needs it.
    fn sinks(&mut self, name: BinderId, value: ExprId, mut body: ExprId) -> Checked<bool> {
        loop {
            let (ExprKind::Let { value: first, .. } | ExprKind::If { test: first, .. }) =
                self.out[body].kind
            else {
                return Ok(false);
            };
            let is_needed = !matches!(self.uses(name, first)?, Uses::None);
            match self.out[body].kind {
                _ if is_needed => return Ok(false),
                ExprKind::Let { body: inner, .. } => body = inner,
                ExprKind::If { test, then, otherwise } => {
                    let then = with_stack(|| self.lazily(name, value, then))?;
                    let otherwise = with_stack(|| self.lazily(name, value, otherwise))?;
                    self.out[body].kind = ExprKind::If { test, then, otherwise };
                    return Ok(true);
                }
                _ => return Ok(false),
            }
        }
    }

    fn uses(&mut self, name: BinderId, term: ExprId) -> Checked<Uses> {
        let (mut uses, mut pending) = (Uses::None, vec![(term, false)]);
        while let Some((expr, is_repeated)) = pending.pop() {
            self.spend(1, self.out[term].span)?;
            if self.out.local(expr) == Some(name) {
                match uses {
                    Uses::None if !is_repeated => uses = Uses::Once(expr),
                    _ => return Ok(Uses::Many),
                }
            }
            let is_repeated = is_repeated || matches!(self.out[expr].kind, ExprKind::Fn { .. });
            pending
                .extend(self.out.operands(expr).into_iter().map(|operand| (operand, is_repeated)));
        }
        Ok(uses)
    }
}
