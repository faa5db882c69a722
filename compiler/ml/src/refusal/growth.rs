//! How a function's runs grow, found by running it on a few small inputs.
//!
//! Between two sizes, log(work₂ / work₁) / log(n₂ / n₁) is the degree that the work seems to have.
//! For a polynomial that settles. If it is high and still rising, the growth is exponential.

use super::inputs::{Inputs, Order};
use crate::ir::{Evaluator, FunctionId, Limits, Program, Stop, Value};

const LIMITS: Limits = Limits { fuel: 300_000, memory: 32 << 20 };
const LARGEST_INPUT: usize = 32;
/// No polynomial of a lower degree is taken for exponential.
const DAMNING_DEGREE: f64 = 7.0;

pub(super) struct Growth {
    pub is_exponential: bool,
    /// A sentence with the counts.
    pub evidence: String,
}

/// One run that ended.
#[derive(Clone, Copy)]
struct Sample {
    size: usize,
    steps: u64,
    /// The nodes and bits of its results.
    output: u64,
}

impl Growth {
    /// The worst that any order of the inputs shows. Nothing if no input can be made.
    pub fn of(
        program: &Program,
        evaluator: &mut Evaluator<'_>,
        function: FunctionId,
    ) -> Option<Growth> {
        let inputs = Inputs::new(program);
        let mut worst: Vec<Sample> = Vec::new();
        for order in Order::ALL {
            let mut samples = Vec::new();
            for size in 1..=LARGEST_INPUT {
                let run = evaluator.run(function, inputs.arguments(function, size, order)?, LIMITS);
                let output = match &run.outcome {
                    Ok(results) => extent(results),
                    Err(Stop::Uncaught { .. }) => 0,
                    Err(_) if size <= 2 => return Some(Growth::endless(size, run.steps())),
                    Err(_) => break,
                };
                if output >= LIMITS.fuel {
                    break;
                }
                samples.push(Sample { size, steps: run.steps(), output });
            }
            if let Some(growth) = Growth::exponential(&samples) {
                return Some(growth);
            }
            worst = [worst, samples].into_iter().max_by_key(|it| it.last().map(|it| it.steps))?;
        }
        let evidence = counts(&worst, "it takes", |it| it.steps, "steps")?;
        Some(Growth { is_exponential: false, evidence })
    }

    fn endless(size: usize, steps: u64) -> Growth {
        let evidence = format!("on an input of size {size} it had not ended after {steps} steps");
        Growth { is_exponential: false, evidence }
    }

    fn exponential(samples: &[Sample]) -> Option<Growth> {
        let evidence = if explodes(samples, |it| it.steps) {
            counts(samples, "it takes", |it| it.steps, "steps")
        } else if explodes(samples, |it| it.output) {
            counts(samples, "its result has", |it| it.output, "nodes and bits")
        } else {
            None
        };
        Some(Growth { is_exponential: true, evidence: evidence? })
    }
}

/// Every other size is compared, since a function may treat odd and even ones differently.
fn explodes(samples: &[Sample], work: fn(&Sample) -> u64) -> bool {
    let last: Vec<&Sample> = samples.iter().rev().step_by(2).take(3).collect();
    let degree = |pair: &[&Sample]| {
        let ratio = (work(pair[0]) + 1) as f64 / (work(pair[1]) + 1) as f64;
        ratio.ln() / (pair[0].size as f64 / pair[1].size as f64).ln()
    };
    let degrees: Vec<f64> = last.windows(2).map(degree).collect();
    matches!(degrees[..], [later, earlier] if later >= DAMNING_DEGREE && later > earlier + 0.3 && earlier > 2.0)
}

/// The counts at a quarter of the largest size, a half, three quarters, and that size.
fn counts(samples: &[Sample], verb: &str, work: fn(&Sample) -> u64, unit: &str) -> Option<String> {
    let quarter = Some(samples.len() / 4).filter(|&it| it > 0)?;
    let shown = [3, 2, 1, 0].map(|back| &samples[samples.len() - 1 - back * quarter]);
    let list = |[a, b, c, d]: [u64; 4]| format!("{a}, {b}, {c} and {d}");
    let (sizes, works) = (list(shown.map(|it| it.size as u64)), list(shown.map(work)));
    Some(format!("on inputs of sizes {sizes} {verb} {works} {unit}"))
}

/// The nodes and bits of `values` as trees, counted no further than the fuel goes.
fn extent(values: &[Value]) -> u64 {
    let (mut pending, mut count): (Vec<&Value>, u64) = (values.iter().collect(), 0);
    while let Some(value) = pending.pop().filter(|_| count < LIMITS.fuel) {
        count += value.as_number().map_or(1, |number| number.bits());
        pending.extend(value.as_data().into_iter().flat_map(|(_, fields)| fields));
    }
    count
}
