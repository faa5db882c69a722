//! [`Profile`]: where a run's cost goes.

use std::fmt;

use atr_views::profile;

use crate::{Call, Error, Location, Outcome, Picture};

/// A run's cost, divided. It displays as the tables of `atrvm profile`.
#[derive(Clone, Debug)]
pub struct Profile {
    outcome: Outcome,
    costs: profile::Profile,
}

/// The part of a run's cost that went to one definition, recursion or `fn`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionCost {
    /// Unique in the program: `insert`, `insert.place`, `main.fn`.
    pub name: String,
    /// Absent if the program is stripped.
    pub location: Option<Location>,
    /// How often it had all its arguments.
    pub calls: u64,
    /// The cost of the terms in its own text. These add up to the run's cost.
    pub own: u64,
    /// With all that it calls.
    pub total: u64,
}

impl Call<'_> {
    /// Runs the call, and divides its [metric](Call::metric). That is slower than [`run`](Call::run).
    ///
    /// ```
    /// let program = atr::Program::compile("val main = ins_sort")?;
    /// let profile = program.call("main").argument("[5, 3, 8]").profile()?;
    /// assert_eq!(profile.functions().map(|f| f.own).sum::<u64>(), profile.outcome().cost());
    /// assert!(profile.flame_graph(&atr::Picture::default()).starts_with("<svg"));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn profile(self) -> Result<Profile, Error> {
        self.with_subject(false, |subject, oracles, budget| {
            let (costs, run) = profile::Profile::measure(&subject, oracles, budget)?;
            Ok(Profile { outcome: Outcome::measured(&subject.call(&[]), run), costs })
        })
    }
}

impl Profile {
    /// The run.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Each function that had a cost, the costliest first.
    pub fn functions(&self) -> impl Iterator<Item = FunctionCost> {
        self.costs.functions.iter().map(|function| FunctionCost {
            name: function.name.clone(),
            location: function.location.clone().map(Location::new),
            calls: function.calls,
            own: function.own.cost,
            total: function.total,
        })
    }

    /// A flame graph, as SVG with no script.
    pub fn flame_graph(&self, picture: &Picture) -> String {
        self.costs.flame_graph(&picture.0)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.costs.tables(profile::USUAL_ROWS, false))
    }
}
