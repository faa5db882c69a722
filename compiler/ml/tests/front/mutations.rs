//! Programs with a few words changed.

use crate::exercise;

const SEEDS: [&str; 2] = [include_str!("programs/core.sml"), include_str!("programs/modules.sml")];

const STRANGE: [&str; 16] = [
    "\"",
    "(*",
    "(*@ calls <= n *)",
    "#\"",
    "\"\\",
    "é",
    "'",
    "...",
    "~0x",
    "1.5",
    "ref",
    "op",
    "A.",
    ";",
    "use \"a\";",
    "infixr 9",
];

#[test]
fn no_mutant_panics_or_points_outside_its_file() {
    assert!(SEEDS.into_iter().all(exercise::source));
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(21), 0);
    for _ in 0..120 {
        let mut words: Vec<_> = SEEDS[random.usize(..SEEDS.len())].split_whitespace().collect();
        for _ in 0..random.usize(1..3) {
            let place = random.usize(..words.len());
            let is_name = |word: &str| word.len() < 3 && word.starts_with(char::is_alphabetic);
            match random.u8(..8) {
                0 => words[place] = "",
                1 => words.truncate(place + 1),
                2 => words.insert(place, STRANGE[random.usize(..STRANGE.len())]),
                3 => words[place] = words[random.usize(..words.len())],
                // One name for another keeps the syntax, and so reaches the types.
                _ => {
                    let names: Vec<_> = (0..words.len()).filter(|&i| is_name(words[i])).collect();
                    if let (Some(&to), Some(&from)) = (random.choice(&names), random.choice(&names))
                    {
                        words[to] = words[from];
                    }
                }
            }
        }
        accepted += usize::from(exercise::source(&words.join(" ")));
    }
    assert!((1..60).contains(&accepted), "{accepted}");
}
