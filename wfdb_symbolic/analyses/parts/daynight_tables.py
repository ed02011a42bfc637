"""The tables behind the day and night rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints
from ...cleaning.windows import Windows
from ...symbolic.families import FAMILIES
from ...symbolic.quantisers import Quantiser
from ...symbolic.words import distinct_words, shares, word_codes, word_names

# Holes hide words that the heart did make, so the missing ones are counted only in windows that are this whole.
_NEARLY_WHOLE = 0.9
_NO_LEVEL = -1


@dataclass(frozen=True)
class PeriodWindows:
    """The part of a record that lies in one period: the windows `inside` it, and the usable `windows` among those."""

    inside: Bools
    windows: Bools
    sinus: float
    recorded_h: float
    length_h: float

    @property
    def partial(self) -> bool:
        return self.recorded_h < self.length_h / 2


@dataclass(frozen=True)
class WindowWords:
    """Windows x words: their `codes`, and which of them are `counted`. Each window lacks `missing` possible words."""

    codes: Ints
    counted: Bools
    missing: Floats
    names: tuple[str, ...]

    def distribution(self, chosen: Bools) -> Floats:
        codes = self.codes[chosen][self.counted[chosen]]
        return shares(codes, len(self.names)) if len(codes) else np.full(len(self.names), np.nan)


def window_words(windows: Windows, used: Bools, symbols: Ints, levels: int, length: int) -> WindowWords:
    """From the `symbols` of the windows that are `used`."""
    counted, names = windows.whole_words(length) & used[:, None], word_names(levels, length)
    codes = np.zeros(counted.shape, np.int32)
    codes[used] = word_codes(symbols, levels, length)
    distinct = distinct_words(np.where(counted, codes, -1)) - ~counted.all(axis=1)
    missing = np.where(counted.mean(axis=1) >= _NEARLY_WHOLE, len(names) - distinct, np.nan)
    return WindowWords(codes, counted, missing, names)


def covered_hours(windows: Windows, chosen: Bools) -> float:
    start, end = windows.start_s[chosen], windows.end_s[chosen]
    return float((np.minimum(end, np.append(start[1:], np.inf)) - start).sum() / 3600)


def window_table(
    windows: Windows,
    periods: dict[str, PeriodWindows],
    status: NDArray[np.str_],
    rates: Floats,
    missing_words: Floats,
    hours: Floats,
) -> pd.DataFrame:
    values = np.column_stack([rates, missing_words])
    period = np.full(len(status), "", object)
    for name, part in periods.items():
        if name != "All":
            period[part.inside] = name
    return pd.DataFrame(
        {
            "start_s": windows.start_s,
            "end_s": windows.end_s,
            "clock_hour": hours,
            "period": period,
            "status": status,
            "replaced": windows.replaced_share,
            "mean_rr_ms": pd.DataFrame(windows.values).mean(axis=1),
            **dict(zip([*FAMILIES, "missing_words"], values.T, strict=True)),
            "measured": windows.measured_share,
        }
    )


def period_tables(periods: dict[str, PeriodWindows], windows: Windows, words: WindowWords) -> dict[str, pd.DataFrame]:
    summary = [
        {
            "period": name,
            "recorded_h": part.recorded_h,
            "sinus": part.sinus,
            "windows": int(part.windows.sum()),
            "analysed_h": covered_hours(windows, part.windows),
            "replaced": pd.Series(windows.replaced_share[part.windows]).mean(),
            "missing_words": pd.Series(words.missing[part.windows]).dropna().median(),
            "measured": pd.Series(windows.measured_share[part.windows]).mean(),
        }
        for name, part in periods.items()
    ]
    distribution = {name: words.distribution(part.windows) for name, part in periods.items()}
    return {
        "daynight_periods": pd.DataFrame(summary),
        "daynight_words": pd.DataFrame({"word": words.names, **distribution}),
    }


def example_table(
    periods: dict[str, PeriodWindows], windows: Windows, rates: Floats, hours: Floats, quantise: Quantiser
) -> pd.DataFrame:
    """For figures: the beats of the window nearest to each period's medians. Its first rows also hold its edges.

    A beat that was omitted has no interval, and the level -1.
    """
    usable = [name for name, part in periods.items() if part.windows.any()]
    examples = []
    for name in usable[1:] or usable:
        rows = np.flatnonzero(periods[name].windows)
        row = rows[np.abs(rates[rows] - np.median(rates[rows], axis=0)).sum(axis=1).argmin()]
        rr_ms = windows.values[row]
        edges = np.append(quantise.edges(rr_ms), np.full(len(rr_ms), np.nan))[: len(rr_ms)]
        columns = {"rr_ms": rr_ms, "level": np.where(np.isnan(rr_ms), _NO_LEVEL, quantise(rr_ms)), "edge_ms": edges}
        examples.append({"period": np.full(len(rr_ms), name), "clock_hour": np.full(len(rr_ms), hours[row]), **columns})
    names = examples[0] if examples else ()
    return pd.DataFrame({column: np.concatenate([example[column] for example in examples]) for column in names})
