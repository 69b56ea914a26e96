//! Small statistics.

use std::ops::{Add, Range, Sub};

/// 0 if there are none.
pub fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0_usize), |(sum, count), x| (sum + f64::from(x), count + 1));
    (sum / count.max(1) as f64) as f32
}

/// The standard deviation over the mean.
pub fn spread(values: &[f32]) -> f32 {
    let centre = mean(values.iter().copied());
    mean(values.iter().map(|x| (x / centre - 1.0).powi(2))).sqrt()
}

/// The value that this share of the others lies under, or 0 if there are none. It reorders them.
pub fn quantile(values: &mut [f32], share: f64) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    let place = ((values.len() as f64 * share) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}

/// The place of the largest value in `range`, or the range's start if it is empty.
pub fn peak_in(values: &[f32], range: Range<usize>) -> usize {
    range.clone().max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(range.start)
}

/// Sums of `length` values, where sum n is centred on value n, or half a place before it.
pub fn moving_sums<T>(values: &[T], length: usize) -> Vec<T>
where
    T: Copy + Default + Add<Output = T> + Sub<Output = T>,
{
    let (ahead, mut sum) = ((length - 1) / 2, T::default());
    let at = |place: usize| values.get(place).copied().unwrap_or_default();
    let sums = (0..values.len() + ahead).map(|place| {
        sum = sum + (at(place) - at(place.wrapping_sub(length)));
        sum
    });
    sums.skip(ahead).collect()
}

/// The stretch whose values have the largest sum.
pub fn best_stretch(values: impl Iterator<Item = f32>) -> Range<usize> {
    let (mut best, mut best_sum, mut start, mut sum) = (0..0, 0.0, 0, 0.0);
    for (place, value) in values.enumerate() {
        sum += f64::from(value);
        if sum <= 0.0 {
            (start, sum) = (place + 1, 0.0);
        } else if sum > best_sum {
            (best, best_sum) = (start..place + 1, sum);
        }
    }
    best
}

/// The stretches of true flags, joined across gaps of up to `bridged`.
pub fn stretches(flags: impl Iterator<Item = bool>, bridged: usize) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for (place, _) in flags.enumerate().filter(|&(_, flag)| flag) {
        match found.last_mut() {
            Some(last) if place - last.end <= bridged => last.end = place + 1,
            _ => found.push(place..place + 1),
        }
    }
    found
}

/// What a mean of `count` powers of noise passes as rarely as a normal variable passes `sigmas`, against
/// the noise's own power. It is Wilson and Hilferty's approximation.
pub fn noise_quantile(count: f32, sigmas: f32) -> f32 {
    (1.0 - 1.0 / (9.0 * count) + sigmas / (3.0 * count.sqrt())).powi(3)
}
