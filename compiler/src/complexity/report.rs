//! The line with which every shell leads, and the text that follows it.

use std::fmt;

use atr_bound::{Bound, Detail, Notation, Table};
use atr_vm::coding::Footing;

use super::Complexity;

impl Complexity {
    /// As in "steps O(n log n), cost O(n² log n), for a list of n elements".
    pub fn summary(&self) -> String {
        self.summary_in(Notation::Text)
    }

    fn summary_in(&self, notation: Notation) -> String {
        let orders: Vec<_> = self.metrics().map(|metric| (metric, self.order(metric))).collect();
        let clauses = orders.iter().map(|(metric, order)| {
            let title = notation.prose(self.title(*metric));
            match order {
                Some(order) => format!("{title} {}", notation.order(order)),
                None => format!("no proved bound on {title}"),
            }
        });
        let known: Vec<_> = orders.iter().flat_map(|(_, order)| order).collect();
        let meaning = Some(self.variables.meaning(&known, notation)).filter(|it| !it.is_empty());
        let unknown: Vec<_> = self.cost.iter().flat_map(Bound::unknown_functions).collect();
        let condition = match &unknown[..] {
            [] => None,
            [only] => Some(format!("if {only} is linear")),
            all => Some(format!("if {} are linear", all.join(" and "))),
        };
        let conditions =
            condition.into_iter().chain(self.grounds().map(|it| format!("resting on {it}")));
        let clauses = clauses.chain(meaning.map(|it| format!("for {it}")));
        clauses.chain(conditions.map(|it| notation.prose(&it))).collect::<Vec<_>>().join(", ")
    }

    /// What the bounds rest on besides proof, as in "a claim and a number in unary".
    fn grounds(&self) -> Option<String> {
        let mut grounds =
            Vec::from_iter((self.footing == Footing::Claimed).then(|| "a claim".into()));
        grounds.extend(self.is_unary.then(|| "a number in unary".to_owned()));
        let mut facts: Vec<_> = self.step_bound().iter().flat_map(|it| it.assumptions()).collect();
        facts.sort();
        facts.dedup();
        match (self.step_bound(), &facts[..]) {
            (None, _) if self.footing == Footing::Assumed => {
                grounds.push("the assumption that a counter is not negative".to_owned());
            }
            (_, []) => {}
            (_, facts) => grounds.push(format!("the assumption that {}", facts.join(" and "))),
        }
        (!grounds.is_empty()).then(|| grounds.join(" and "))
    }

    /// The sentence that goes with a figure, if the bounds rest on more than proof.
    pub fn caveat(&self) -> Option<String> {
        self.grounds().map(|it| format!("the bound of `{}` rests on {it}", self.variables.name()))
    }

    /// A fragment of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let notation = Notation::Latex;
        let (title, summary) =
            (notation.prose(&self.variables.signature()), self.summary_in(notation));
        let in_bits = self.in_bits.clone().map(|bound| Complexity::from(bound).latex());
        let (table, in_bits) = (self.table(notation).latex(), in_bits.unwrap_or_default());
        format!("\\paragraph{{{title}}} {summary}.\n{table}{in_bits}")
    }

    fn table(&self, notation: Notation) -> Table<'_> {
        let steps = self.step_bound().map(|bound| bound.summands(notation));
        Table { variables: &self.variables, steps, bound: self.cost.as_ref().ok() }
    }
}

impl fmt::Display for Complexity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.variables.signature(), self.summary())?;
        let detail = if f.alternate() { Detail::Full } else { Detail::Brief };
        f.write_str(&self.table(Notation::Text).text(detail))?;
        self.lacks().try_for_each(|reason| writeln!(f, "  {reason}"))?;
        self.in_bits.clone().map_or(Ok(()), |bound| Complexity::from(bound).fmt(f))
    }
}
