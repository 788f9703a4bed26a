"""Summarise a year of a series in about a hundred numbers, and make a synthetic year from them.

`summarise` takes a series and gives its statistics. `generate` takes those and gives a stand-in.

Which values a series takes and when it takes them are kept apart. The *distribution* is held as
the edges and means of quantile bins. The *timing* is held as a level for each month, a daily cycle
that turns with the seasons, and the variance of what is left in each band of period. A stand-in
adds noise with that spectrum to the cycles, and takes the distribution's values in the order that
results. For sunshine this is done for the clearness of the daylight steps, under an envelope that
follows the sun.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hylib.types import Array

Summary: TypeAlias = Mapping[str, Any]

#: These are the cumulative shares of time at the edges of the distribution's bins. They are close
#: together in the tails, where prices need it.
_BIN_SHARES = np.array(
    [0, .002, .01, .03, .06, .1, .15, .2, .3, .4, .5, .6, .7, .8, .85, .9, .95, .98, .995, .999, 1]
)  # fmt: skip
#: Clearness is a value over that of a clear sky. Its quantiles are kept at these shares.
_CLEARNESS_SHARES = np.array([0, 0.03, 0.1, 0.25, 0.5, 0.8, 0.97, 1])
#: The envelope is kept at these sines of the sun's elevation.
_SUN_HEIGHTS = np.array([0.03, 0.08, 0.15, 0.25, 0.35, 0.5, 0.65, 0.8, 0.9, 1])
#: The noise has one variance in each band of period between these edges.
_PERIOD_EDGES_HOURS = np.array([0.5, 1.5, 3, 6, 12, 24, 48, 96, 240])
_CORRECTIONS = 6
_GAIN = 0.5  # Each correction takes this share of the error, because the whole can overshoot.
_MONTHS = 12
_ALL_STEPS = slice(None)


def summarise(series: pd.Series, seed: int, latitude: float | None = None) -> Summary:
    """Work out the statistics of one regular year. A latitude marks it as following the sun.

    Chance, and imposing the distribution, both bend the timing. So it is corrected a few times
    over, until that of the stand-in with this seed is close to that of the series.
    """
    index = series.index
    values = series.to_numpy()
    summary: dict[str, Any] = {}
    steps: Any = _ALL_STEPS
    clear_sky: Any = 0
    if latitude is not None:
        summary, steps, clear_sky = _summarise_sunshine(values, index, latitude)
    largest_values = np.sort(values)[-values[steps].size :]  # Those of the night are left out.
    summary |= _distribution(largest_values)

    terms = _cycle_terms(index, harmonics=4 if latitude is None else 1)[steps]
    fit = _least_squares(terms)
    departures = values[steps] - clear_sky
    limits = np.quantile(departures, [0.01, 0.98])  # A price spike would outweigh all else.
    clipped = np.clip(departures, *limits)

    def timing_of(year: Array) -> dict[str, Array]:
        scores = (np.clip(year[steps] - clear_sky, *limits) - clipped.mean()) / clipped.std()
        return _timing(scores, terms, fit, index)

    wanted = timing_of(values)
    summary |= wanted
    for _ in range(_CORRECTIONS):
        generated = timing_of(generate(summary, index, seed).to_numpy())
        for key in wanted:
            summary[key] = summary[key] + _GAIN * (wanted[key] - generated[key])
    return summary


def generate(summary: Summary, index: pd.DatetimeIndex, seed: int) -> pd.Series:
    """Make a synthetic year with these statistics. The same seed gives the same year."""
    if "latitude" not in summary:
        scores = _random_scores(summary, index, seed, _ALL_STEPS)
        return pd.Series(_values_in_order(scores, summary), index)

    sun_height = _sun_height(index, summary["latitude"], summary["noon"])
    is_day = sun_height > 0
    scores = _random_scores(summary, index, seed, is_day)
    shares = (_ranks(scores) + 0.5) / is_day.sum()
    clearness = np.interp(shares, _CLEARNESS_SHARES, summary["clearness"])
    sunshine = clearness * _clear_sky(summary["envelope"], sun_height[is_day])
    values = np.zeros(len(index))
    values[is_day] = _values_in_order(sunshine, summary)
    return pd.Series(values, index)


# The distribution: which values a series takes


def _distribution(sorted_values: Array) -> dict[str, Array]:
    """Split the values into bins, and return the bins' edges and means."""
    cuts = np.rint(_BIN_SHARES[1:-1] * sorted_values.size).astype(int)
    bins = np.split(sorted_values, cuts)
    lower_edges = [values[0] for values in bins]
    return {
        "edges": np.array([*lower_edges, sorted_values[-1]]),
        "means": np.array([values.mean() for values in bins]),
    }


def _values_in_order(order: Array, summary: Summary) -> Array:
    """Arrange the distribution's values so that they rise and fall as `order` does."""
    counts = np.diff(np.rint(_BIN_SHARES * order.size).astype(int))
    edges = summary["edges"]
    bins = []
    for count, low, high, mean in zip(counts, edges[:-1], edges[1:], summary["means"], strict=True):
        bins.append(_fill_bin(count, low, high, mean))
    return np.concatenate(bins)[_ranks(order)]


def _fill_bin(count: int, low: float, high: float, mean: float) -> Array:
    """Make `count` rising values between a bin's edges that have its mean.

    As u goes from 0 to 1 they follow low + (high − low) uᵏ, with k = (high − mean) ÷ (mean − low).
    Each value is the mean of that curve over its own stretch of u.
    """
    if not low < mean < high:
        return np.full(count, mean)
    area = np.linspace(0, 1, count + 1) ** ((high - low) / (mean - low))
    return np.minimum(low + (mean - low) * count * np.diff(area), high)


def _ranks(values: Array) -> np.ndarray:
    ranks = np.empty(values.size, dtype=int)
    ranks[np.argsort(values, kind="stable")] = np.arange(values.size)
    return ranks


# The timing: when a series takes its values


def _timing(scores: Array, terms: Array, fit: Array, index: pd.DatetimeIndex) -> dict[str, Array]:
    """Fit the cycles to standard scores by least squares, and describe the residuals.

    `spread` is the daily cycle in the residuals' size. `log_variance` is their spectrum, by band.
    """
    cycles = _product(fit, scores)
    residuals = scores - _product(terms, cycles)
    relative_size = np.abs(residuals) / np.abs(residuals).mean()
    power = 2 * np.abs(np.fft.rfft(residuals)[1:] / scores.size) ** 2
    band_variance = np.bincount(_bands(scores.size, index), power)
    return {
        "cycles": cycles,
        "spread": _daily_part(_product(fit, relative_size)),
        "log_variance": np.log(band_variance + 1e-9),
    }


def _random_scores(summary: Summary, index: pd.DatetimeIndex, seed: int, steps: Any) -> Array:
    """Add noise of the summary's spectrum, and of random phase, to its monthly and daily cycles."""
    harmonics = len(summary["spread"]) // 2  # Each has a cosine and a sine.
    terms = _cycle_terms(index, harmonics)[steps]
    bands = _bands(len(terms), index)
    weights = np.arange(1, bands.size + 1) ** -1.0  # Within a band, power falls as 1 ÷ frequency.
    power = np.exp(summary["log_variance"])[bands] * weights / np.bincount(bands, weights)[bands]
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(bands.size))
    spectrum = np.r_[0, np.sqrt(power / 2) * phases]
    noise = np.fft.irfft(spectrum, len(terms), norm="forward")
    noise *= np.exp(_product(_daily_part(terms), summary["spread"]))
    return _product(terms, summary["cycles"]) + noise


def _cycle_terms(index: pd.DatetimeIndex, harmonics: int) -> Array:
    """Make the terms that the cycles are fitted to, with a row for each step.

    There is a column for each month. Then come the harmonics of the day, three times over: alone,
    times the cosine of the year, and times its sine.
    """
    months = np.eye(_MONTHS)[index.month - 1]
    day_angles = np.outer(_clock_hours(index) * np.pi / 12, np.arange(1, harmonics + 1))
    daily = np.hstack([np.cos(day_angles), np.sin(day_angles)])
    year_angle = _year_angle(index)[:, None]
    return np.hstack([months, daily, daily * np.cos(year_angle), daily * np.sin(year_angle)])


def _daily_part(terms: Array) -> Array:
    """Pick the harmonics of the day alone, from the cycles' terms or from their coefficients."""
    daily, _, _ = np.split(terms[..., _MONTHS:], 3, axis=-1)
    return daily


def _bands(step_count: int, index: pd.DatetimeIndex) -> np.ndarray:
    """Return the band of period into which each Fourier term after the first falls."""
    period_hours = step_count * _step_hours(index) / np.arange(1, step_count // 2 + 1)
    return np.digitize(period_hours, _PERIOD_EDGES_HOURS)


def _least_squares(terms: Array) -> Array:
    """Return the matrix that turns a series into its coefficients on the terms X: (XᵀX)⁻¹ Xᵀ."""
    normal_matrix = np.einsum("ti,tj->ij", terms, terms)
    return np.einsum("ij,tj->it", np.linalg.inv(normal_matrix), terms)


def _product(matrix: Array, vector: Array) -> Array:
    """Multiply without BLAS, whose threads make small products crawl on a busy machine."""
    return np.einsum("ij,j->i", matrix, vector)


# Sunshine


def _summarise_sunshine(
    values: Array, index: pd.DatetimeIndex, latitude: float
) -> tuple[dict[str, Any], np.ndarray, Array]:
    """Return the statistics of sunshine, which steps are daylight, and the clear sky in those."""
    noon = np.average(_clock_hours(index), weights=values)
    sun_height = _sun_height(index, latitude, noon)
    is_day = sun_height > 0
    envelope = _envelope(values[is_day], sun_height[is_day])
    clear_sky = np.maximum(_clear_sky(envelope, sun_height[is_day]), 1e-9)
    clearness = np.quantile(np.minimum(values[is_day] / clear_sky, 1), _CLEARNESS_SHARES)
    summary = {"latitude": latitude, "noon": noon, "envelope": envelope, "clearness": clearness}
    return summary, is_day, clear_sky


def _envelope(values: Array, sun_height: Array) -> Array:
    """Estimate what a clear sky gives at each of `_SUN_HEIGHTS`.

    That is the 98th percentile of the steps with the nearest heights, scaled to the exact height.
    """
    count = values.size // 25
    envelope = []
    for height in _SUN_HEIGHTS:
        nearest = np.argsort(np.abs(sun_height - height), kind="stable")[:count]
        brightest = np.quantile(values[nearest], 0.98)
        envelope.append(brightest * height / np.quantile(sun_height[nearest], 0.9))
    return np.array(envelope)


def _clear_sky(envelope: Array, sun_height: Array) -> Array:
    """Interpolate the envelope at these heights of the sun."""
    return np.interp(sun_height, np.r_[0, _SUN_HEIGHTS], np.r_[0, envelope])


def _sun_height(index: pd.DatetimeIndex, latitude: float, noon: float) -> Array:
    """Return each step's mean sine of the sun's elevation, weighted by the sun's nearness.

    Declination and the equation of time are the leading terms of Spencer's (1971) series. pvlib
    has them in full, but is too slow to import on the way to `hylib evaluate`.
    """
    year_angle = _year_angle(index)
    declination = 0.006918 - 0.399912 * np.cos(year_angle) + 0.070257 * np.sin(year_angle)
    equation_of_time = 0.001868 * np.cos(year_angle) - 0.032077 * np.sin(year_angle)
    equation_of_time -= 0.014615 * np.cos(2 * year_angle) + 0.040849 * np.sin(2 * year_angle)

    # Each step is sampled at its middle, and a third of a step to either side.
    sample_hours = np.array([[-1], [0], [1]]) * _step_hours(index) / 3
    hours_from_noon = _clock_hours(index) - noon + sample_hours
    hour_angle = hours_from_noon * np.pi / 12 + equation_of_time
    latitude_radians = np.radians(latitude)
    daily_mean = np.sin(latitude_radians) * np.sin(declination)
    daily_swing = np.cos(latitude_radians) * np.cos(declination)
    height = daily_mean + daily_swing * np.cos(hour_angle)

    nearness = 1 + 0.033 * np.cos(year_angle)  # It is at most 1.033, in January.
    return np.maximum(height, 0).mean(axis=0) * nearness / 1.033


# The calendar


def _step_hours(index: pd.DatetimeIndex) -> float:
    return (index[1] - index[0]).total_seconds() / 3600


def _clock_hours(index: pd.DatetimeIndex) -> Array:
    """Return the time of day at the middle of each step, for a year that starts at midnight."""
    return (np.arange(len(index)) + 0.5) * _step_hours(index) % 24


def _year_angle(index: pd.DatetimeIndex) -> Array:
    """Return the time of year at each step, in radians from 1 January."""
    days = index[0].day_of_year - 1 + np.arange(len(index)) * _step_hours(index) / 24
    return 2 * np.pi * days / 365
