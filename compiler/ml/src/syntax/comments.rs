//! The comments that mean something: a claim, and the documentation of a declaration.

use bumpalo::Bump;

use super::ast::ClaimText;
use crate::fault::{Fault, Kind};
use crate::source::Span;

/// The degree of a claim, and the depth of its parentheses.
const CLAIM_DEGREE: usize = 64;

pub(super) struct Comments<'a> {
    text: &'a str,
    /// Each comment, and whether a declaration has taken it as its claim.
    all: Vec<(Span, bool)>,
}

impl<'a> Comments<'a> {
    pub fn new(text: &'a str, spans: Vec<Span>) -> Self {
        Comments { text, all: spans.into_iter().map(|span| (span, false)).collect() }
    }

    fn inside(&self, comment: Span) -> &'a str {
        &self.text[comment.start as usize + 2..comment.end as usize - 2]
    }

    /// The indexes of the comments in `gap`.
    fn within(&self, gap: Span) -> std::ops::Range<usize> {
        let before = |place| self.all.partition_point(|(comment, _)| comment.start < place);
        before(gap.start)..before(gap.end)
    }

    /// The last comment in `gap` that starts as a claim does.
    pub fn take_claim(
        &mut self,
        arena: &'a Bump,
        gap: Span,
    ) -> Option<Result<ClaimText<'a>, Fault>> {
        let index = self.within(gap).rfind(|&i| self.inside(self.all[i].0).starts_with('@'))?;
        self.all[index].1 = true;
        let span = self.all[index].0;
        let mut reader = ClaimReader { rest: &self.inside(span)[1..], depth: 0 };
        let keep = |part: Option<Vec<u64>>| part.map(|part| &*arena.alloc_slice_copy(&part));
        Some(match reader.claim() {
            Ok([calls, size]) => Ok(ClaimText { span, calls: keep(calls), size: keep(size) }),
            Err(Flaw::Expected(what)) => {
                Err(Fault::new(Kind::MalformedClaim, "this comment is no claim, and is ignored")
                    .at(span, format!("expected {what}"))
                    .help("write `(*@ calls <= 16 * n, size <= 16 * n^2 *)`, or either part alone"))
            }
            Err(Flaw::Degree) => Err(Fault::over_limit(span, "this claim's degree", CLAIM_DEGREE)),
            Err(Flaw::Depth) => Err(Fault::over_limit(span, "this claim's nesting", CLAIM_DEGREE)),
            Err(Flaw::Overflow) => {
                let message = format!("a number in this claim is over the limit of {}", u64::MAX);
                Err(Fault::new(Kind::OverLimit, message).at(span, ""))
            }
        })
    }

    /// The last other comment in `gap`, if it starts its line and no empty line follows it.
    pub fn doc(&self, gap: Span) -> Option<&'a str> {
        let mut next = gap.end as usize;
        for &(comment, _) in self.all[self.within(gap)].iter().rev() {
            if self.text[comment.end as usize..next].matches('\n').count() > 1 {
                return None;
            }
            next = comment.start as usize;
            if !self.inside(comment).starts_with('@') {
                let before = self.text[..next].trim_end_matches([' ', '\t', '\u{feff}']);
                let starts_line = before.is_empty() || before.ends_with('\n');
                return starts_line.then(|| self.inside(comment).trim_matches('*').trim());
            }
        }
        None
    }

    /// A warning for each claim that no declaration has taken.
    pub fn misplaced(&self) -> impl Iterator<Item = Fault> {
        let left = self.all.iter().filter(|&&(c, taken)| !taken && self.inside(c).starts_with('@'));
        left.map(|&(comment, _)| {
            Fault::new(Kind::MalformedClaim, "this claim is ignored")
                .at(comment, "")
                .note("a `fun` or `val` takes one claim, which stands directly before that keyword")
        })
    }
}

enum Flaw {
    Expected(&'static str),
    Overflow,
    Degree,
    Depth,
}

/// The coefficients of 1, n, n², and so on. Only that of 1 may be a last 0.
type Polynomial = Vec<u64>;

struct ClaimReader<'a> {
    rest: &'a str,
    depth: usize,
}

impl ClaimReader<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, text: &str, what: &'static str) -> Result<(), Flaw> {
        if self.eat(text) { Ok(()) } else { Err(Flaw::Expected(what)) }
    }

    /// The bounds on calls and on size.
    fn claim(&mut self) -> Result<[Option<Polynomial>; 2], Flaw> {
        let mut parts = [None, None];
        loop {
            let part = ["calls", "size"].iter().position(|name| self.eat(name));
            let part = part.filter(|&part| parts[part].is_none());
            let part = part.ok_or(Flaw::Expected("`calls` or `size`, each at most once"))?;
            self.expect("<=", "`<=`")?;
            parts[part] = Some(self.sum()?);
            if self.rest.trim().is_empty() {
                return Ok(parts);
            }
            self.expect(",", "`+`, `*`, `^` or `,`")?;
        }
    }

    fn sum(&mut self) -> Result<Polynomial, Flaw> {
        let mut sum = self.product()?;
        while self.eat("+") {
            let term = self.product()?;
            sum.resize(sum.len().max(term.len()), 0);
            for (total, part) in sum.iter_mut().zip(term) {
                *total = total.checked_add(part).ok_or(Flaw::Overflow)?;
            }
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Polynomial, Flaw> {
        let mut product = self.power()?;
        while self.eat("*") {
            product = multiply(&product, &self.power()?)?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Polynomial, Flaw> {
        let base = self.atom()?;
        if !self.eat("^") {
            return Ok(base);
        }
        // A higher power of anything but 0 or 1 is over a limit already.
        let exponent = self.number("a number after `^`")?.min(CLAIM_DEGREE as u64 + 1);
        (0..exponent).try_fold(vec![1], |power, _| multiply(&power, &base))
    }

    fn atom(&mut self) -> Result<Polynomial, Flaw> {
        if self.eat("n") {
            return Ok(vec![0, 1]);
        }
        if !self.eat("(") {
            return Ok(vec![self.number("`n` or a number")?]);
        }
        self.depth += 1;
        if self.depth > CLAIM_DEGREE {
            return Err(Flaw::Depth);
        }
        let inner = self.sum()?;
        self.depth -= 1;
        self.expect(")", "`)`").map(|()| inner)
    }

    fn number(&mut self, what: &'static str) -> Result<u64, Flaw> {
        let text = self.rest.trim_start();
        let digits;
        (digits, self.rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        if digits.is_empty() {
            return Err(Flaw::Expected(what));
        }
        digits.parse().map_err(|_| Flaw::Overflow)
    }
}

fn multiply(left: &[u64], right: &[u64]) -> Result<Polynomial, Flaw> {
    if left == [0] || right == [0] {
        return Ok(vec![0]);
    }
    let mut product = vec![0_u64; left.len() + right.len() - 1];
    for (i, a) in left.iter().enumerate() {
        for (total, &b) in product[i..].iter_mut().zip(right) {
            *total =
                a.checked_mul(b).and_then(|ab| ab.checked_add(*total)).ok_or(Flaw::Overflow)?;
        }
    }
    if product.len() > CLAIM_DEGREE + 1 { Err(Flaw::Degree) } else { Ok(product) }
}
