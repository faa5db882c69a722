//! One round of a loop's body, evaluated on views.

use std::collections::BTreeMap;

use super::{Block, Branch, Charge, End, Loop, Reg, Statement, Test, Value, View};

/// A round in which `decide` says which way each test goes. It fails at a test that is left open,
/// and at any statement that does more than charge, name and choose.
pub(crate) struct Evaluation<D> {
    decide: D,
    words: BTreeMap<Reg, View>,
    /// The clock's test, which is taken to hold.
    in_time: Option<Test>,
    /// With one summand for each word.
    pub charge: Charge,
    /// The arms that were taken, by their addresses.
    pub path: Vec<*const Block>,
}

impl<D: FnMut(Test) -> Option<bool>> Evaluation<D> {
    /// A register that is not among `words` holds itself.
    pub fn new(recursion: &Loop, words: BTreeMap<Reg, View>, decide: D) -> Self {
        let in_time = recursion.bound().map(|bound| Test::Fits(recursion.clock.into(), bound));
        Evaluation { decide, words, in_time, charge: Charge::default(), path: Vec::new() }
    }

    /// The next round's arguments, or `Some(None)` if this is the last.
    pub fn round(&mut self, block: &Block) -> Option<Option<Vec<View>>> {
        if !block.goes_round() {
            return Some(None);
        }
        self.statements(block)?;
        match &block.end {
            End::Again(arguments) => {
                arguments.iter().map(|&word| self.resolve(word)).collect::<Option<_>>().map(Some)
            }
            End::Branch(branch) => self.arm(branch).and_then(|arm| self.round(arm)),
            End::Yield(_) => unreachable!("the block starts a round"),
        }
    }

    fn statements(&mut self, block: &Block) -> Option<()> {
        for statement in &block.statements {
            let (target, word) = match statement {
                Statement::Charge(Charge { fixed, summands }) => {
                    let mut charge = Charge { fixed: *fixed, summands: Vec::new() };
                    for summand in summands {
                        charge.add(summand.price(), self.resolve(summand.word())?);
                    }
                    self.charge.fixed += charge.fixed;
                    charge.summands.into_iter().for_each(|summand| self.charge.absorb(summand));
                    continue;
                }
                Statement::Let(target, Value::View(word)) => (target, self.resolve(*word)?),
                Statement::Let(target, Value::Branch(branch)) => (target, self.choice(branch)?),
                _ => return None,
            };
            self.words.insert(*target, word);
        }
        Some(())
    }

    fn choice(&mut self, branch: &Branch) -> Option<View> {
        let arm = self.arm(branch)?;
        self.statements(arm)?;
        match &arm.end {
            End::Yield(word) => self.resolve(*word),
            End::Branch(inner) => self.choice(inner),
            End::Again(_) => unreachable!("no statement starts a round"),
        }
    }

    fn arm<'b>(&mut self, branch: &'b Branch) -> Option<&'b Block> {
        let holds = self.in_time == Some(branch.test) || {
            let test = branch.test.try_map(|word| self.resolve(word).ok_or(())).ok()?;
            (self.decide)(test)?
        };
        let arm = &branch.arms[usize::from(!holds)];
        self.path.push(arm);
        Some(arm)
    }

    fn resolve(&self, word: View) -> Option<View> {
        self.words.get(&word.base).map_or(Some(word), |&held| word.over(held))
    }
}
