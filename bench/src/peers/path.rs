//! The block that is being written, and the costs that it owes.

use std::collections::BTreeMap;
use std::mem::take;

use atr_vm::Rule;

use super::direct::*;

#[derive(Default)]
pub struct Path {
    statements: Vec<Statement>,
    /// Not yet charged. It moves into the branches of the next `if`.
    owed: Cost,
    /// The variables that tests have shown to be empty, or not.
    is_empty: BTreeMap<Name, bool>,
}

impl Path {
    pub fn bind(&mut self, name: Name, compute: Compute) {
        self.statements.push(Statement::Let(name, compute));
    }

    pub fn charge(&mut self, rule: Rule) {
        self.charge_for(rule, Sum(None, 0));
    }

    /// Charges a rule that measures a word of this length.
    pub fn charge_for(&mut self, rule: Rule, Sum(variable, bits): Sum) {
        let (price, owed) = (rule.price(), &mut self.owed);
        let Some(Quantity::Length(word)) = variable else {
            owed.fixed += price.at(bits as u64);
            return;
        };
        let rate = if bits == 0 { price.if_empty } else { 0 };
        owed.fixed += price.at(bits as u64) - u64::from(rate);
        if price.per_bit > 0 {
            let total = owed.by_length.entry(word).or_default();
            total.per_bit += u64::from(price.per_bit);
            total.if_empty += u64::from(rate);
        }
    }

    /// The two branches of an `if`. They take over what is owed.
    pub fn fork(&mut self, condition: &Condition) -> [Path; 2] {
        let owed = take(&mut self.owed);
        [true, false].map(|holds| {
            let mut is_empty = self.is_empty.clone();
            is_empty.extend(learn(condition, holds));
            Path { statements: Vec::new(), owed: owed.clone(), is_empty }
        })
    }

    /// Charges what is owed as early as can be, so that a call at the end is a tail call.
    pub fn finish(self, result: Expr) -> Block {
        let Path { mut statements, mut owed, is_empty } = self;
        owed.by_length.retain(|word, rate| {
            match is_empty.get(word) {
                Some(true) => owed.fixed += rate.if_empty,
                Some(false) => rate.if_empty = 0,
                None => {}
            }
            is_empty.get(word) != Some(&true)
        });
        if owed.fixed > 0 {
            let measured = |statement: &Statement| matches!(statement, Statement::Let(name, _) if owed.by_length.contains_key(name));
            let place = statements.iter().rposition(measured).map_or(0, |index| index + 1);
            statements.insert(place, Statement::Charge(owed));
        }
        let is_result = |last: &mut Statement| matches!((last, &result), (Statement::Let(a, _), Expr::Var(b)) if a == b);
        match statements.pop_if(is_result) {
            Some(Statement::Let(_, result)) => Block { statements, result },
            _ => Block { statements, result: Compute::Value(result) },
        }
    }
}

/// What the outcome of a test says about whether a variable is empty.
fn learn(condition: &Condition, holds: bool) -> Option<(Name, bool)> {
    match (condition, holds) {
        (Condition::NotEmpty(Expr::Var(word)), _) => Some((word.clone(), !holds)),
        (Condition::NotEmpty(Expr::Destr(word)), true) => {
            learn(&Condition::NotEmpty((**word).clone()), true)
        }
        (Condition::StartsWith(word, _), true) => learn(&Condition::NotEmpty(word.clone()), true),
        _ => None,
    }
}
