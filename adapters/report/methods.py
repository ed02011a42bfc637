"""A Methods paragraph from the run's own parameters, and what to cite."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from wfdb_symbolic.datasets.catalogue import CATALOGUE, PHYSIONET_CITATION

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.analyses.dominance import DominanceRules
from wfdb_symbolic.analyses.patterns import PatternRules
from wfdb_symbolic.analyses.rhythm import RhythmRules
from wfdb_symbolic.analyses.rrqt import RrQtRules
from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.analyses.standard import StandardRules
from wfdb_symbolic.analyses.words import WordRules
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.permutations import PERMUTATIONS
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.symbolic.quantisers import Quantiser

from ..formats.options import DETECT


def _span(limits: tuple[float, float]) -> str:
    return f"{limits[0]:g} to {limits[1]:g}"


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _listed(values: tuple[float, ...]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _levels(quantiser: Quantiser) -> str:
    if quantiser.kind == "sigma":
        return f"4 levels, with edges at the mean and {_percent(quantiser.sigma)} from it"
    return f"{quantiser.levels} {'uniform' if quantiser.kind == 'maxmin' else 'equally probable'} levels"


def _patterns(r: PatternRules, by_paper: bool) -> str:
    return (
        f"Pattern families over the whole series used normal intervals of {_span(r.rr_range_ms)} ms and "
        f"{'; '.join(map(_levels, r.quantisers()))}."
    )


def _day_night(r: DayNightRules, by_paper: bool) -> str:
    day, night = (f"{clock_text(first)} to {clock_text(first + length)}" for first, length in r.periods.values())
    cleaning = (
        "The intervals around a single ectopic beat were averaged. Runs of ectopic beats, intervals outside "
        f"{_span(r.rr_range_ms)} ms and jumps of over {_percent(r.max_jump)} were replaced by the mean of "
        f"{r.neighbours} good intervals on each side, and a bad stretch over {r.max_bad_s:g} s was a gap. A window "
        f"had at most {_percent(r.max_replaced)} replaced beats. "
    )
    return (
        f"For pattern families by day and night (Porta et al.), windows of {r.window_beats} beats with "
        f"{_percent(r.overlap)} overlap were quantised to {_levels(r.quantise)}. {cleaning * by_paper}"
        f"Rates are medians over the windows of the day ({day}) and the night ({night}), in records with "
        f"{_percent(r.min_sinus)} sinus rhythm in both"
        + (f" and windows that cover {_percent(r.min_coverage)} of the period" if r.min_coverage > 0 else "")
        + "."
        + (" Where a record had no clock, its slowest hours were taken for the night." if r.estimate_night else "")
    )


def _dominance(r: DominanceRules, by_paper: bool) -> str:
    return (
        f"Dominance words (D'Addio et al.) had {_listed(r.lengths)} differences of normal intervals of "
        f"{_span(r.rr_range_ms)} "
        f"ms, with thresholds of {r.thresholds_ms[0]:g} and {r.thresholds_ms[1]:g} ms; the kurtosis is Pearson's, of "
        "the six class shares."
    )


def _words(r: WordRules, by_paper: bool) -> str:
    return (
        f"Word indices (Voss, Wessel) used words of {r.length} symbols with edges at the mean and {_percent(r.sigma)} "
        f"from it, forbidden below a share of {r.forbidden_below:g}, and runs of {r.variability_length} differences "
        f"with limits of {_listed(r.limits_ms)} ms."
    )


def _rr_qt(r: RrQtRules, by_paper: bool) -> str:
    cleaning = (
        f" Values over {_percent(r.tolerance)} from the mean of the previous {r.previous} normal ones were replaced "
        "by it" + (f", and a window had at most {_percent(r.max_replaced)} of those." if r.max_replaced < 1 else ".")
    )
    return (
        f"For the P0, P1 and P2 patterns, rates and entropies (Shannon; Rényi of orders {_listed(r.renyi)}) were "
        f"averaged over windows of {r.window_beats} beats with {_percent(r.overlap)} overlap, with {r.levels} levels "
        f"over each {r.span}'s range.{cleaning * by_paper}"
    )


def _rhythm(r: RhythmRules, by_paper: bool) -> str:
    test = "tests that allow for autocorrelation and for the number of candidates"
    if r.selection == "paper":
        test = f"paired bootstrap tests ({r.resamples} resamples, seed {r.seed}), which take residuals as independent"
    cleaning = (
        f"Ectopic intervals, those outside {_span(r.rr_range_ms)} ms and those over {_percent(r.max_jump)} from both "
        f"neighbours were removed. A segment needed over {_percent(r.min_sinus)} sinus beats, and a record over "
        f"{_percent(r.min_usable)} such segments. "
    )
    return (
        f"For rhythms, indices (LF {_span(r.lf_hz)} Hz, HF {_span(r.hf_hz)} Hz, DFA over {_span(r.dfa_beats)} beats, "
        f"sample entropy with m = {r.sampen_dimension} and r = {r.sampen_tolerance:g} SD) were computed in "
        f"{r.segment_minutes:g}-minute segments. {cleaning * by_paper}A 24 h "
        f"cosine was fitted by least squares; harmonics up to number {r.harmonics} and, where the record resolved "
        "them, a 48 h subharmonic"
        + (f", periods of {_listed(r.infradian_h)} h" if r.infradian_h else "")
        + f" and side bands were added at a level of {r.alpha:g} by {test}."
    )


def _standard(r: StandardRules, by_paper: bool) -> str:
    return (
        f"Standard indices used normal intervals of {_span(r.rr_range_ms)} ms; SDANN, the SDNN index and the mean LF "
        f"({_span(r.lf_hz)} Hz) and HF ({_span(r.hf_hz)} Hz) power came from {r.segment_minutes:g}-minute segments."
    )


_SENTENCES: dict[str, Callable[[Any, bool], str]] = {
    "daynight": _day_night,
    "dominance": _dominance,
    "rrqt": _rr_qt,
    "words": _words,
    "rhythm": _rhythm,
    "standard": _standard,
    "patterns": _patterns,
}
_UNVERIFIED = "We could not verify the full reference; please look it up."
_PAPERS = {
    "daynight": "Porta A, D'Addio G, Pinna GD, et al. Symbolic analysis of 24h Holter heart period variability series: "
    "comparison between normal and heart failure patients.",
    "dominance": "For dominance words, the study of D'Addio et al. in normal, post-infarction, heart failure and "
    f"transplanted subjects. {_UNVERIFIED}",
    "words": "Voss A, Kurths J, Kleiner HJ, et al. The application of methods of non-linear dynamics for the improved "
    "and predictive recognition of patients threatened by sudden cardiac death. Cardiovasc Res 1996;31:419-433.",
    "rrqt": f"For the P0, P1 and P2 patterns, the study of RR and QT in the MUSIC cohort. {_UNVERIFIED}",
    "rhythm": f"Rhythmometric analysis of heart rate variability indices during long term monitoring. {_UNVERIFIED}",
}


def methods(manifest: dict[str, Any], statistics: Statistics, records: pd.DataFrame) -> list[str]:
    """Paragraphs on the data, the features and the statistics."""
    parameters, versions = manifest["parameters"], manifest["versions"]
    read, analyses = parameters["read"], parameters["analyses"]
    packages = ", ".join(f"{name} {version}" for name, version in versions.items() if name != "wfdb-symbolic")
    data = [f"{len(records)} record(s) were analysed with wfdb-symbolic {versions['wfdb-symbolic']} ({packages})."]
    if records["simulated"].eq(True).any():
        data.append(f"Of these, {records['simulated'].eq(True).sum()} were simulated.")
    data += _labelling(manifest, records)
    if corrections := manifest.get("corrections"):
        intervals = records["intervals_you_corrected"]
        data.append(
            f"After review, {len(corrections)} correction(s) set the labels of {intervals.sum():,.0f} interval(s) in "
            f"{(intervals > 0).sum()} record(s)."
        )
    if read["start_hour"] is not None:
        data.append(f"Recordings were taken to start at {clock_text(read['start_hour'])}.")
    if parameters["grid_hz"]:
        data.append(f"All beats were moved to a grid of {parameters['grid_hz']:g} Hz.")
    if read["qt"] and records["qt_measured"].notna().any():
        how = {
            True: "against a running template, unless the beat annotations marked it",
            "template": "against a running template",
        }
        how |= {name: f"with NeuroKit2's {name} method" for name in ("dwt", "prominence")}
        marks = f"from the marks of the annotator {read['qt']}"
        data.append(f"QT was measured in each beat {how.get(read['qt'], marks)}.")
    if manifest.get("models"):
        data.append(f"The learned models were: {', '.join(manifest['models'])}.")
    rules = {name: rules_for(name, own) for name, own in analyses.items()}
    omitted = int(records["cleaning"].eq("omit").sum()) if "cleaning" in records else 0
    data += _cleaning(omitted, len(records), rules)
    features = [sentence(rules[name], omitted < len(records)) for name, sentence in _SENTENCES.items() if name in rules]
    return [" ".join(part) for part in (data, features, _statistics(statistics)) if part]


def _cleaning(omitted: int, records: int, rules: dict[str, Any]) -> list[str]:
    if not omitted:
        return ["No word, difference or window spanned a gap or a removed beat."]
    which = "every record" if omitted == records else f"{omitted} record(s), in place of the papers' rules below"
    needed = " or ".join(
        dict.fromkeys(f"{100 * r.min_measured:.0f} %" for r in rules.values() if hasattr(r, "min_measured"))
    )
    return [
        f"In {which}, nothing was filled in: only normal intervals were used, without lost signal and without missed "
        "or false beats. No word or difference spanned a gap or a removed beat. Windows were laid over all beats of "
        "the heart, the number of lost ones being estimated from the time that passed. Band powers came from the "
        "autocovariance of the measured samples, and counts were scaled to whole segments.",
        *[f"A window needed {needed} of its words, and a segment that share of its time."] * bool(needed),
    ]


def _labelling(manifest: dict[str, Any], records: pd.DataFrame) -> list[str]:
    sentences, automatic = [], manifest["parameters"].get("labels") == "auto"
    if detected := records["beats_from"].eq(DETECT).sum():
        how = "networks sorted and labelled them by shape and timing" if automatic else "rules flagged them"
        sentences.append(f"In {detected} record(s), NeuroKit2 found the beats in the ECG, and {how}.")
    if not automatic:
        return [*sentences, "No other beat labels were added."]
    sentences.append(
        "Beats with no labels were labelled by their timing as normal, ectopic, artefact or fibrillation, and labelled "
        "beats with no rhythm note were screened for sustained fibrillation."
    )
    if (changed := records["share_labelled_here"][records["share_labelled_here"] > 0]).size:
        sentences.append(
            f"Labels were added in {len(changed)} record(s), to a median of {100 * changed.median():.2g} % of their "
            f"intervals (at most {100 * changed.max():.3g} %). Whole-series pattern rates used no added label."
        )
    return sentences


def _statistics(statistics: Statistics) -> list[str]:
    c = statistics.comparison
    made = set(c.tests.dropna(subset="p")["test"])
    tested = bool(made)
    sentences = {
        "Groups were compared by Welch's t test with Hedges' g, and by the Mann-Whitney test.": "welch_t" in made,
        "Records of the same subjects were compared by the paired t test and Wilcoxon's test.": "paired_t" in made
        or statistics.periods,
        f"Findings rest on least squares regression on the group and {', '.join(c.covariates)}, with HC3 "
        "errors.": "adjusted" in made,
        "One-way ANOVA was followed by Tukey's test.": len(c.anova),
        "Day and night were compared by paired t tests.": c.day_night["p"].count(),
        f"The dominance chi-square is against the mean of {c.groups[0]}, each of its records left out of its own "
        "reference.": tested and c.tests["feature"].str.endswith("ChiSquare").any(),
        "The change from day to night was compared between the groups.": c.day_night_change["p"].count(),
        "Group rhythms are population-mean cosinors.": len(c.rhythms),
        f"Missing values were left out test by test. Family-wise p values come from {PERMUTATIONS} "
        "seeded permutations of "
        "the largest statistic (Westfall and Young's step-down method), multiplied by the number of "
        "pairs of groups.": tested or statistics.periods,
        "Time to the event was modelled by Cox regression on each feature, with Efron's rule for ties and Holm's "
        "correction.": statistics.survival,
        "Linear discriminants with Ledoit-Wolf shrinkage and equal priors were validated by leaving out one subject "
        "at a time, with imputation and scaling learnt in each fold; two AUCs were compared by the "
        "jackknife.": statistics.discriminations,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def citations(manifest: dict[str, Any], records: pd.DataFrame) -> list[str]:
    databases = [CATALOGUE[name] for name in records["database"].dropna().unique() if name in CATALOGUE]
    cited = [f"{database.citation.rstrip('.')}. Licence: {database.licence}." for database in databases]
    if records["database"].dropna().astype(str).ne("").any():
        cited.append(PHYSIONET_CITATION)
    return cited + [paper for name, paper in _PAPERS.items() if name in manifest["parameters"]["analyses"]]
