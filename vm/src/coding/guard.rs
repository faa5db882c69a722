//! Why the clocks and `down`s that the compiler supplied to a definition should do no harm.

use std::fmt;
use std::sync::Arc;

use super::Location;

/// In a definition that has one, a clock that runs out or a `down` that drops a word ends the run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Guard {
    /// The ML function, as a message names it.
    pub function: String,
    /// If claimed, the clock has `rounds_per_call * calls(n)` bits.
    pub clock: Ground,
    /// If claimed, a ruler has `size(n)` bits.
    pub rulers: Ground,
    pub rounds_per_call: u32,
}

/// What the length of a clock or ruler rests on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ground {
    #[default]
    Proof,
    /// A proof from these.
    Assumptions(Vec<Assumption>),
    Claim(Claim),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub place: Location,
    /// As in "`n` is not negative".
    pub fact: String,
}

/// One part of a comment `(*@ calls <= …, size <= … *)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub place: Location,
    /// Of 1, n, n², and so on.
    pub coefficients: Vec<u64>,
}

/// One line, for a listing.
impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |ground: &Ground| match ground {
            Ground::Proof => "proved".to_owned(),
            Ground::Claim(claim) => format!("<= {claim} by the claim at {}", claim.place),
            Ground::Assumptions(all) => {
                let facts: Vec<_> = all.iter().map(|it| it.fact.as_str()).collect();
                format!("proved if {}", facts.join(" and "))
            }
        };
        write!(
            f,
            "guard of {}: calls {}, size {}",
            self.function,
            shown(&self.clock),
            shown(&self.rulers)
        )
    }
}

impl Claim {
    /// It saturates.
    fn at(&self, n: u64) -> u64 {
        self.coefficients
            .iter()
            .rfold(0, |high: u64, &it| high.saturating_mul(n).saturating_add(it))
    }

    /// The n at which the polynomial has this value, unless it is constant.
    fn solve(&self, value: u64) -> Option<u64> {
        let grows = self.coefficients.iter().skip(1).any(|&coefficient| coefficient > 0);
        let with_bit =
            |n: u64, bit: u32| if self.at(n | 1 << bit) <= value { n | 1 << bit } else { n };
        grows.then(|| (0..u32::BITS).rfold(0, with_bit))
    }
}

/// The polynomial, as a claim spells it.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(degree, &coefficient): (usize, &u64)| {
            let power = if degree == 1 { "n".to_owned() } else { format!("n^{degree}") };
            match (coefficient, degree) {
                (0, _) => None,
                (_, 0) => Some(coefficient.to_string()),
                (1, _) => Some(power),
                _ => Some(format!("{coefficient} * {power}")),
            }
        };
        let terms: Vec<_> = self.coefficients.iter().enumerate().rev().filter_map(term).collect();
        f.write_str(&if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") })
    }
}

/// A run met what a guard rules out. It displays as what failed, with the numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    pub guard: Arc<Guard>,
    pub shortfall: Shortfall,
}

/// Lengths in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Clock(u32),
    Ruler { word: u32, ruler: u32 },
}

impl Breach {
    pub fn ground(&self) -> &Ground {
        match self.shortfall {
            Shortfall::Clock(_) => &self.guard.clock,
            Shortfall::Ruler { .. } => &self.guard.rulers,
        }
    }

    /// Of the claim, or of the first assumption.
    pub fn place(&self) -> Option<&Location> {
        match self.ground() {
            Ground::Proof => None,
            Ground::Assumptions(all) => all.first().map(|first| &first.place),
            Ground::Claim(claim) => Some(&claim.place),
        }
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Guard { function, rounds_per_call, .. } = &*self.guard;
        let (part, allowed, numbers) = match self.shortfall {
            Shortfall::Clock(bits) => {
                let calls = u64::from(bits / rounds_per_call.max(&1));
                let noun = if calls == 1 { "call" } else { "calls" };
                let numbers =
                    format!("{calls} {noun}, and `{function}` needs at least {}", calls + 1);
                ("calls", calls, numbers)
            }
            Shortfall::Ruler { word, ruler } => (
                "size",
                ruler.into(),
                format!("{ruler} bits, and a value in `{function}` has {word}"),
            ),
        };
        match self.ground() {
            Ground::Claim(claim) => {
                write!(f, "the claim `{part} <= {claim}` at {} does not hold: ", claim.place)?;
                claim.solve(allowed).iter().try_for_each(|n| write!(f, "with n = {n} "))?;
                write!(f, "it allows {numbers}")
            }
            Ground::Assumptions(all) if !all.is_empty() => {
                let stated = |it: &Assumption| format!("that {}, at {},", it.fact, it.place);
                let stated = all.iter().map(stated).collect::<Vec<_>>().join(" or ");
                write!(f, "the assumption {stated} does not hold: it allows {numbers}")
            }
            _ => write!(f, "the compiler's proof is wrong, which is a bug: it allows {numbers}"),
        }
    }
}
