//! Probabilities and rates. All that matters of one is whether it is zero.

use super::text::cut;

/// The value of a number or a fraction, or the upper end of an interval. It is zero only if its
/// digits are, however small it is.
#[inline]
pub(super) fn weight(text: &str) -> Option<f64> {
    let text =
        text.strip_prefix('[').and_then(|interval| cut(interval.strip_suffix(']')?, b',')).map_or(text, |ends| ends.1);
    let (numerator, denominator) = cut(text, b'/').map_or((text, None), |(above, below)| (above, Some(below)));
    let value = numerator.parse::<f64>().ok()? / denominator.map_or(Some(1.0), |text| text.parse().ok())?;
    let is_zero = value == 0.0 && !numerator.split(['e', 'E']).next()?.contains(|c| matches!(c, '1'..='9'));
    (value.is_finite() && value >= 0.0).then(|| if is_zero { 0.0 } else { value.max(f64::MIN_POSITIVE) })
}
