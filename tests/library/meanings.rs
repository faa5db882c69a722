//! Each function against the same function in Rust: on all the smallest inputs, then on seeded ones.

use atr_vm::Word;
use fastrand::Rng;
use num_bigint::BigUint;

use crate::{compile, run};

/// A kind of argument.
#[derive(Clone, Copy)]
enum Kind {
    Bits,
    List,
    Index,
}

use Kind::{Bits, Index, List};

impl Kind {
    fn smallest(self) -> Vec<Word> {
        let words = (1..16).map(|marked| Word::from_number(marked).bits().skip(1).collect());
        match self {
            Bits | Index => words.collect(),
            List => {
                let items: Vec<Word> = words.take(3).collect();
                let pairs = items.iter().flat_map(|a| items.iter().map(move |b| vec![a, b]));
                let lists = [vec![]].into_iter().chain(items.iter().map(|a| vec![a])).chain(pairs);
                lists.map(|list| Word::from_list(list.into_iter().cloned())).collect()
            }
        }
    }

    fn random(self, rng: &mut Rng) -> Word {
        match self {
            Bits => random_bits(rng, 70),
            Index => random_bits(rng, 4),
            List => {
                let widest = [2, 4, 12][rng.usize(..3)];
                Word::from_list((0..rng.usize(..10)).map(|_| random_bits(rng, widest)))
            }
        }
    }
}

/// Often nearly all zeros or all ones, for leading zeros and long carries.
fn random_bits(rng: &mut Rng, most: usize) -> Word {
    let ones_in_16 = [1, 8, 8, 15][rng.usize(..4)];
    (0..rng.usize(..=most)).map(|_| rng.u8(..16) < ones_in_16).collect()
}

/// Holds an ATR function, written as an expression, to `model`.
#[track_caller]
fn agrees<const N: usize>(function: &str, kinds: [Kind; N], model: impl Fn([&Word; N]) -> Word) {
    let program = compile(&format!("val main = {function}"));
    let mut cases = kinds.iter().fold(vec![vec![]], |cases: Vec<Vec<Word>>, kind| {
        let words = kind.smallest();
        cases.iter().flat_map(|case| words.chunks(1).map(|word| [case, word].concat())).collect()
    });
    let rng = &mut Rng::with_seed(2007);
    for round in 0..40 {
        let mut case = kinds.map(|kind| kind.random(rng)).to_vec();
        // Two words that differ in one bit at most keep a comparison going.
        if let ([Bits, Bits], 0) = (&kinds[..], round % 3) {
            let flipped = rng.usize(..=2 * case[0].len());
            case[1] = case[0].bits().enumerate().map(|(at, bit)| bit ^ (at == flipped)).collect();
        }
        cases.push(case);
    }
    for case in cases {
        let expected = model(std::array::from_fn(|index| &case[index]));
        assert_eq!(run(&program, "main", &case).value, expected, "{function} on {case:?}");
    }
}

fn truth(holds: bool) -> Word {
    holds.then_some(false).into_iter().collect()
}

fn number(word: &Word) -> BigUint {
    word.bits().fold(BigUint::ZERO, |number, bit| number * 2u8 + u8::from(bit))
}

fn numeral(number: impl Into<BigUint>) -> Word {
    format!("{:b}", number.into()).parse().unwrap()
}

fn items(list: &Word) -> impl DoubleEndedIterator<Item = Word> + use<> {
    list.to_list().unwrap().into_iter()
}

fn joined(words: impl IntoIterator<Item = Word>) -> Word {
    words.into_iter().map(|word| word.to_string()).collect::<String>().parse().unwrap()
}

fn sorted_by<K: Ord>(list: &Word, key: impl Fn(&Word) -> K) -> Word {
    let mut items: Vec<_> = items(list).collect();
    items.sort_by_key(key);
    Word::from_list(items)
}

#[test]
fn truth_values() {
    agrees("true", [], |[]| truth(true));
    agrees("false", [], |[]| truth(false));
    agrees("not", [Bits], |[p]| truth(p.is_empty()));
    agrees("and", [Bits, Bits], |[p, q]| truth(!p.is_empty() && !q.is_empty()));
    agrees("or", [Bits, Bits], |[p, q]| truth(!p.is_empty() || !q.is_empty()));
}

#[test]
fn words() {
    agrees("cat", [Bits, Bits], |[x, y]| x.bits().chain(y.bits()).collect());
    agrees("rev", [Bits], |[x]| x.bits().rev().collect());
    agrees("eq", [Bits, Bits], |[x, y]| truth(x == y));
    agrees("len_lt", [Bits, Bits], |[x, y]| truth(x.len() < y.len()));
    agrees("len_leq", [Bits, Bits], |[x, y]| truth(x.len() <= y.len()));
    agrees("len_eq", [Bits, Bits], |[x, y]| truth(x.len() == y.len()));
}

#[test]
fn comparisons() {
    agrees("min", [Bits, Bits], |[m, n]| std::cmp::min_by_key(m, n, |it| number(it)).clone());
    agrees("max", [Bits, Bits], |[m, n]| std::cmp::max_by_key(m, n, |it| number(it)).clone());
    agrees("is_zero", [Bits], |[n]| truth(number(n) == BigUint::ZERO));
    agrees("num_eq", [Bits, Bits], |[m, n]| truth(number(m) == number(n)));
    agrees("leq", [Bits, Bits], |[m, n]| truth(number(m) <= number(n)));
    agrees("lt", [Bits, Bits], |[m, n]| truth(number(m) < number(n)));
    agrees("geq", [Bits, Bits], |[m, n]| truth(number(m) >= number(n)));
    agrees("gt", [Bits, Bits], |[m, n]| truth(number(m) > number(n)));
}

#[test]
fn sums_and_products() {
    agrees("normalize", [Bits], |[n]| numeral(number(n)));
    agrees("succ", [Bits], |[n]| numeral(number(n) + 1u8));
    agrees("add", [Bits, Bits], |[m, n]| numeral(number(m) + number(n)));
    agrees("sub", [Bits, Bits], |[m, n]| numeral(number(m).max(number(n)) - number(n)));
    agrees("mul", [Bits, Bits], |[m, n]| numeral(number(m) * number(n)));
}

#[test]
fn division() {
    let unless_by_zero = |operation: fn(BigUint, BigUint) -> BigUint| {
        move |[m, n]: [&Word; 2]| match number(n) {
            n if n == BigUint::ZERO => numeral(n),
            n => numeral(operation(number(m), n)),
        }
    };
    agrees("div", [Bits, Bits], unless_by_zero(|m, n| m / n));
    agrees("mod", [Bits, Bits], unless_by_zero(|m, n| m % n));
}

#[test]
fn lists() {
    let count = |word: &Word| usize::try_from(number(word)).unwrap_or(usize::MAX);
    agrees("take", [Index, List], |[n, l]| Word::from_list(items(l).take(count(n))));
    agrees("drop", [Index, List], |[n, l]| Word::from_list(items(l).skip(count(n))));
    agrees("sum", [List], |[l]| numeral(items(l).map(|item| number(&item)).sum::<BigUint>()));
    agrees("fn xs ys => concat (cons xs (cons nil (cons ys nil)))", [List, List], |[xs, ys]| {
        Word::from_list(items(xs).chain(items(ys)))
    });
    agrees("zip", [List, List], |[xs, ys]| {
        Word::from_list(items(xs).zip(items(ys)).map(|(x, y)| Word::from_list([x, y])))
    });
    agrees("nil", [], |[]| Word::from_list([]));
    agrees("cons", [Bits, List], |[x, l]| Word::from_list([x.clone()].into_iter().chain(items(l))));
    agrees("head", [List], |[l]| items(l).next().unwrap_or_default());
    agrees("tail", [List], |[l]| Word::from_list(items(l).skip(1)));
    agrees("append", [List, List], |[a, b]| Word::from_list(items(a).chain(items(b))));
    agrees("reverse", [List], |[l]| Word::from_list(items(l).rev()));
    agrees("length", [List], |[l]| numeral(items(l).count()));
    agrees("member", [Index, List], |[x, l]| truth(items(l).any(|item| item == *x)));
    for index in [Index, Bits] {
        agrees("nth", [List, index], |[l, index]| {
            usize::try_from(number(index)).ok().and_then(|at| items(l).nth(at)).unwrap_or_default()
        });
    }
}

#[test]
fn sorting() {
    agrees("merge_sort", [List], |[l]| sorted_by(l, number));
    agrees("quick_sort", [List], |[l]| sorted_by(l, number));
    agrees("fn xs ys => merge (sort_by leq xs) (sort_by leq ys)", [List, List], |[xs, ys]| {
        sorted_by(&Word::from_list(items(xs).chain(items(ys))), number)
    });
    agrees("ins_sort", [List], |[l]| sorted_by(l, number));
    agrees("sel_sort", [List], |[l]| sorted_by(l, number));
    agrees("fn (x : N_e) (l : N_e) => insert x (sort_by leq l)", [Index, List], |[x, l]| {
        sorted_by(&Word::from_list([x.clone()].into_iter().chain(items(l))), number)
    });
    agrees("select", [List], |[l]| {
        let mut items: Vec<_> = items(l).collect();
        for at in (1..items.len()).rev() {
            if number(&items[at]) < number(&items[at - 1]) {
                items.swap(at, at - 1);
            }
        }
        Word::from_list(items)
    });
}

#[test]
fn sorting_by_an_order() {
    agrees("sort_by geq", [List], |[l]| sorted_by(l, |item| std::cmp::Reverse(number(item))));
    agrees("sort_by len_leq", [List], |[l]| sorted_by(l, Word::len));
}

#[test]
fn functionals() {
    agrees("prn cat", [Index, Index], |[base, x]| {
        let suffixes = (0..x.len()).map(|start| x.bits().skip(start).collect());
        joined(suffixes.chain([base.clone()]))
    });
    agrees("iterate succ", [Index, Bits], |[start, ruler]| match ruler.len() {
        0 => start.clone(),
        rounds => numeral(number(start) + rounds),
    });
    agrees("fold cat", [Index, List], |[start, l]| joined(items(l).rev().chain([start.clone()])));
    agrees("fold_right cat", [Index, List], |[start, l]| joined(items(l).chain([start.clone()])));
    agrees("map succ", [List], |[l]| Word::from_list(items(l).map(|x| numeral(number(&x) + 1u8))));
    agrees("filter (fn x => t1 x)", [List], |[l]| {
        Word::from_list(items(l).filter(|x| x.bits().next() == Some(true)))
    });
}
