"""The terms of the rhythmometric model that a record can resolve."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .waves import length_h, sampling_step

CIRCADIAN, HARMONIC, SUBHARMONIC, INFRADIAN, SIDEBAND = "circadian", "harmonic", "subharmonic", "infradian", "sideband"
_ABOUT = 0.95  # 71 h will do for three days
_APART_CYCLES = 0.45  # over the whole record; two waves that differ by less cannot be told apart
_SIDEBAND_CYCLES, _SUBHARMONIC_CYCLES = 3, 4
# The least eigenvalue of the design, 1 for whole cycles. Below this, errors grow more than twentyfold in variance.
MIN_CONDITION = 0.05


class Term(NamedTuple):
    kind: str
    period_h: float


def candidate_terms(hours: Floats, period: float, harmonics: int, infradian_h: tuple[float, ...]) -> list[Term]:
    """The main wave first. Terms lie 1/T or more from zero, below half the sampling rate, and apart from each other."""
    length = length_h(hours)
    cycles = length / period / _ABOUT
    carriers = [Term(CIRCADIAN, period), *(Term(HARMONIC, period / k) for k in range(2, harmonics + 1))]
    if cycles >= _SUBHARMONIC_CYCLES:
        carriers.append(Term(SUBHARMONIC, 2 * period))
    wanted = [*carriers[1:], *(Term(INFRADIAN, asked) for asked in infradian_h)]
    if cycles >= _SIDEBAND_CYCLES:
        wanted += [Term(SIDEBAND, 1 / (1 / term.period_h + side / length)) for term in carriers for side in (-1, 1)]

    terms, step_h = carriers[:1], sampling_step(hours)
    for term in wanted:
        resolved = length / term.period_h >= _ABOUT
        apart = all(abs(length / term.period_h - length / other.period_h) > _APART_CYCLES for other in terms)
        below_nyquist = term.period_h > 2.001 * step_h
        leaves_half_for_noise = 1 + 2 * (len(terms) + 1) <= len(hours) / 2
        if resolved and apart and below_nyquist and leaves_half_for_noise:
            terms.append(term)
    return terms


def columns_of(chosen: list[int]) -> list[int]:
    """Where the mesor and these terms stand in the design of all candidates."""
    return [0, *(1 + 2 * term + side for term in chosen for side in (0, 1))]


def condition(columns: Floats) -> Floats:
    """The Gram matrix, scaled so that whole, evenly sampled cycles give the identity."""
    scale = np.append(1, np.full(columns.shape[1] - 1, np.sqrt(2)))
    return columns.T @ columns * np.outer(scale, scale) / len(columns)


def addable(scaled_gram: Floats, chosen: list[int]) -> list[int]:
    """The terms that can each join the chosen ones and leave the design well conditioned."""
    others = [term for term in range(len(scaled_gram) // 2) if term not in chosen]
    if not others:
        return []
    at = np.array([columns_of([*chosen, term]) for term in others])
    least = np.linalg.eigvalsh(scaled_gram[at[:, :, None], at[:, None, :]])[:, 0]
    return [term for term, value in zip(others, least, strict=True) if value >= MIN_CONDITION]
