//! "Did you mean …?"

/// The candidate that `typed` is most likely a slip for, if any is near.
pub fn closest_name<'c>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let typed = Some(typed).filter(|typed| typed.len() <= 64)?.to_lowercase();
    let tolerance = (typed.chars().count() + 1) / 3;
    let similar =
        candidates.into_iter().filter(|name| name.len().abs_diff(typed.len()) <= tolerance);
    let scored = similar.map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    scored.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, name)| name)
}
