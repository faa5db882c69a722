//! Convex polyhedra, kept as their generators by the double description method (Motzkin, Raiffa,
//! Thompson and Thrall, 1953; Fukuda and Prodon, 1996).
//!
//! `x ≥ 1` and `0 ≤ y ≤ x` have the vertices (1, 0) and (1, 1), and the rays (1, 0) and (1, 1): each
//! point is a mean of the vertices plus multiples of the rays. So `2x - y - 1 ≥ 0` follows, since it
//! holds at both vertices and grows along both rays. That is all the deciding that the prover does.
//!
//! A generator's coordinate for symbol 0 is a vertex's denominator, and 0 for a ray. A fact that
//! would need too many generators or too large numbers is left out, which only adds points.

use super::{Linear, Symbol};

/// The facts that a ray meets with equality.
#[derive(Clone, Copy, Debug, Default)]
struct Faces([u128; 2]);

const MOST_FACTS: usize = 256;
const MOST_RAYS: usize = 96;

impl Faces {
    fn first(count: usize) -> Self {
        let low = |bits: usize| if bits >= 128 { u128::MAX } else { (1 << bits) - 1 };
        Faces([low(count), low(count.saturating_sub(128))])
    }

    fn with(mut self, fact: usize) -> Self {
        self.0[fact / 128] |= 1 << (fact % 128);
        self
    }

    fn meet(self, other: Faces) -> Self {
        Faces([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }

    fn covers(self, other: Faces) -> bool {
        self.meet(other).0 == other.0
    }
}

/// All the sums of multiples of its lines and positive multiples of its rays.
#[derive(Clone, Debug, Default)]
struct Cone {
    lines: Vec<Linear>,
    rays: Vec<(Linear, Faces)>,
    facts: usize,
}

impl Cone {
    /// Keeps the vectors at which `fact` is not negative, or else fails and changes nothing.
    fn cut(&mut self, fact: &Linear) -> Option<()> {
        if let Some(index) = self.lines.iter().position(|line| fact.dot(line) != 0) {
            return self.cut_line(index, fact);
        }
        let values: Vec<i128> = self.rays.iter().map(|(ray, _)| fact.dot(ray)).collect();
        if values.iter().all(|&value| value >= 0) {
            return Some(());
        }
        (self.facts < MOST_FACTS).then_some(())?;
        let with_sign = |sign: i128| {
            let signed = self.rays.iter().zip(values.iter().copied());
            signed.filter(move |(_, value)| value.signum() == sign)
        };
        let mut rays: Vec<(Linear, Faces)> = with_sign(1).map(|(ray, _)| ray.clone()).collect();
        rays.extend(with_sign(0).map(|((ray, faces), _)| (ray.clone(), faces.with(self.facts))));
        for ((inside, one), above) in with_sign(1) {
            for ((outside, other), below) in with_sign(-1) {
                // Two rays are adjacent when no third lies on all the faces that they share.
                let shared = one.meet(*other);
                if self.rays.iter().filter(|(_, faces)| faces.covers(shared)).nth(2).is_none() {
                    rays.push((inside.towards(-below, outside, above)?, shared.with(self.facts)));
                    (rays.len() <= MOST_RAYS.max(self.rays.len())).then_some(())?;
                }
            }
        }
        (self.rays, self.facts) = (rays, self.facts + 1);
        Some(())
    }

    /// Half of the line becomes a ray, and all else slides along it on to the new face.
    fn cut_line(&mut self, index: usize, fact: &Linear) -> Option<()> {
        (self.facts < MOST_FACTS).then_some(())?;
        let half = &self.lines[index] * fact.dot(&self.lines[index]).signum() as i64;
        let mut moved = Vec::new();
        for (place, vector) in
            self.lines.iter().chain(self.rays.iter().map(|(ray, _)| ray)).enumerate()
        {
            let value = fact.dot(vector);
            if value != 0 && place != index {
                moved.push((place, vector.towards(fact.dot(&half), &half, -value)?));
            }
        }
        for (place, vector) in moved {
            match place.checked_sub(self.lines.len()) {
                None => self.lines[place] = vector,
                Some(ray) => self.rays[ray].0 = vector,
            }
        }
        self.lines.remove(index);
        self.rays.iter_mut().for_each(|(_, faces)| *faces = faces.with(self.facts));
        self.rays.push((half, Faces::first(self.facts)));
        self.facts += 1;
        Some(())
    }

    fn generators(&self) -> impl Iterator<Item = Linear> {
        let halves = self.lines.iter().flat_map(|line| [line.clone(), -line]);
        self.rays.iter().map(|(ray, _)| ray.clone()).chain(halves)
    }
}

/// A convex set that holds all the integer points at which its facts hold.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    cone: Cone,
    symbols: usize,
}

impl Polyhedron {
    /// All the values of so many symbols.
    pub fn universe(symbols: usize) -> Self {
        let lines = (1..=symbols).map(Linear::symbol).collect();
        Polyhedron {
            cone: Cone { lines, rays: vec![(Linear::constant(1), Faces::default())], facts: 1 },
            symbols,
        }
    }

    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// A new symbol, which may be any integer.
    pub fn integer(&mut self) -> Linear {
        self.symbols += 1;
        self.cone.lines.push(Linear::symbol(self.symbols));
        Linear::symbol(self.symbols)
    }

    /// A new symbol, which is not negative.
    pub fn natural(&mut self) -> Linear {
        let symbol = self.integer();
        self.assume(&symbol);
        symbol
    }

    pub fn assume(&mut self, fact: &Linear) {
        self.cone.cut(&fact.tightened());
    }

    pub fn vertices(&self) -> usize {
        self.cone.rays.iter().filter(|(ray, _)| ray.offset() > 0).count()
    }

    pub fn is_empty(&self) -> bool {
        self.vertices() == 0
    }

    /// A measure of the work of one operation on it.
    pub fn weight(&self) -> usize {
        self.cone.rays.len() + self.cone.lines.len()
    }

    /// The least integer that `form` can be in it, if there is one.
    pub fn minimum(&self, form: &Linear) -> Option<i64> {
        let is_level = self.cone.lines.iter().all(|line| form.dot(line) == 0);
        is_level.then(|| least(self.cone.rays.iter().map(|(ray, _)| ray), form))?
    }

    pub fn entails(&self, fact: &Linear) -> bool {
        self.minimum(fact).is_some_and(|minimum| minimum >= 0)
    }

    /// Whether `form` is at most linear in `others`, which are never negative.
    pub fn is_bounded_by(&self, form: &Linear, others: &[Linear]) -> bool {
        let escapes =
            |ray: &Linear| ray.offset() == 0 && others.iter().all(|other| other.dot(ray) == 0);
        !self.cone.generators().any(|ray| form.dot(&ray) > 0 && escapes(&ray))
    }

    /// Generators of the values that `forms` take, with symbol 1 for the first form, and so on.
    pub fn image(&self, forms: &[Linear]) -> Option<Vec<Linear>> {
        let project = |generator: Linear| {
            let values = forms.iter().map(|form| form.dot(&generator));
            let coordinates = std::iter::once(generator.offset().into()).chain(values);
            Linear::reduced(&coordinates.enumerate().collect::<Vec<(Symbol, i128)>>())
        };
        let mut image: Vec<Linear> = self.cone.generators().map(project).collect::<Option<_>>()?;
        image.retain(|generator| !generator.is_zero());
        image.sort();
        image.dedup();
        Some(image)
    }

    pub fn generators(&self) -> Vec<Linear> {
        self.cone.generators().collect()
    }
}

/// An integer form is at least its value at the lowest vertex, rounded up.
fn least<'a>(generators: impl IntoIterator<Item = &'a Linear>, form: &Linear) -> Option<i64> {
    let mut least = i128::from(i64::MAX);
    for generator in generators {
        match (form.dot(generator), i128::from(generator.offset())) {
            (..0, 0) => return None,
            (_, 0) => {}
            (value, 1) => least = least.min(value),
            (value, denominator) => least = least.min(-(-value).div_euclid(denominator)),
        }
    }
    least.try_into().ok()
}

/// Whether `fact` holds at each integer point that `generators` span.
pub(crate) fn satisfies(generators: &[Linear], fact: &Linear) -> bool {
    least(generators, fact).is_some_and(|least| least >= 0)
}

/// The facts of the smallest polyhedron that has `generators`, unless they are too many. An
/// equation is two facts. They are the generators of the dual cone.
pub(crate) fn hull(symbols: usize, generators: &[Linear]) -> Option<Vec<Linear>> {
    let mut dual = Cone { lines: (0..=symbols).map(Linear::symbol).collect(), ..Cone::default() };
    // Short vectors are the likeliest to be extreme, and to make the others redundant.
    let mut generators: Vec<&Linear> = generators.iter().collect();
    generators.sort_by_key(|generator| (generator.offset() != 0, generator.terms().len()));
    generators.into_iter().try_for_each(|generator| dual.cut(generator))?;
    let mut facts: Vec<Linear> =
        dual.generators().filter(|fact| fact.as_constant().is_none()).collect();
    facts.reverse();
    Some(facts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entails_nothing_that_an_integer_point_refutes() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut form = || Linear::from_sorted((0..4).map(|symbol| (symbol, random.i64(-3..=3))));
        let point = |code: i64| {
            Linear::from_sorted([
                (0, 1),
                (1, code % 9 - 4),
                (2, code / 9 % 9 - 4),
                (3, code / 81 - 4),
            ])
        };
        let mut entailed = 0;
        for _ in 0..200 {
            let facts = [form(), form(), form(), form(), form()];
            let mut polyhedron = Polyhedron::universe(3);
            facts.iter().for_each(|fact| polyhedron.assume(fact));
            assert!(facts.iter().all(|fact| polyhedron.entails(fact)));
            let inside: Vec<Linear> =
                (0..729).map(point).filter(|p| facts.iter().all(|f| f.dot(p) >= 0)).collect();
            let again = hull(3, &polyhedron.generators()).unwrap();
            for goal in (0..8).map(|_| form()).filter(|goal| polyhedron.entails(goal)).chain(again)
            {
                entailed += inside.len().min(1);
                assert!(
                    inside.iter().all(|point| goal.dot(point) >= 0),
                    "{facts:?} do not give {goal:?}"
                );
            }
        }
        assert!(entailed > 400, "{entailed}");
    }
}
