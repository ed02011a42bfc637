"""A Methods paragraph from the run's own parameters, and what to cite."""

from collections import Counter
from typing import Any

import pandas as pd
from wfdb_symbolic.datasets.catalogue import CATALOGUE, PHYSIONET_CITATION

from wfdb_symbolic.analyses.output.declaration import declared_analyses
from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.discriminant import ALONE_UP_TO, FOLDS_BEYOND
from wfdb_symbolic.cohort.permutations import PERMUTATIONS
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.labelling.corrections import ADD, DELETE, QRS_ONSET, T_END

from ..formats.options import DETECT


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
        data.append(_corrections(corrections, records["intervals_you_corrected"].sum()))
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
    features = [declared_analyses()[name].methods(own, omitted < len(records)) for name, own in rules.items()]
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
        sentences.append(f"In {detected} record(s), the beats were detected in the ECG, and {how}.")
    if not automatic:
        return [*sentences, "No other beat labels were added."]
    sentences.append(
        "Beats with no labels were labelled by their timing as normal, ectopic, artefact or fibrillation, and labelled "
        "beats with no rhythm note were screened for sustained fibrillation."
    )
    if (changed := records["share_labelled_here"][records["share_labelled_here"] > 0]).size:
        sentences.append(
            f"In {len(changed)} record(s), that changed intervals that had come as normal: a median of "
            f"{100 * changed.median():.2g} % of a record's intervals, and at most {100 * changed.max():.3g} %. "
            "Whole-series pattern rates used no added label."
        )
    if (fibrillating := records["share_fibrillation"][records["share_fibrillation"] > 0]).size:
        sentences.append(
            f"In the end, {len(fibrillating)} record(s) had the label fibrillation, on at most "
            f"{100 * fibrillating.max():.0f} % of their intervals. That includes intervals that had come as ectopic."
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
        f"Missing values were left out test by test. Corrected (family-wise) p values come from {PERMUTATIONS} "
        "seeded permutations of "
        "the largest statistic (Westfall and Young's step-down method), multiplied by the number of "
        "pairs of groups. Between groups, residuals rescaled to each group's spread were permuted too, and the "
        "larger p was taken.": tested or statistics.periods,
        "The groups were compared in each subject's change between periods.": statistics.period_changes,
        f"Each finding was tested again {'; '.join(statistics.checks['how'].unique())}.": len(statistics.checks),
        "Time to the event was modelled by Cox regression on each feature, with Efron's rule for ties and Holm's "
        "correction. Proportional hazards were tested on Schoenfeld residuals.": statistics.survival,
        "Linear discriminants with Ledoit-Wolf shrinkage and equal priors were validated by leaving out one subject "
        f"at a time (one of {FOLDS_BEYOND} folds, beyond {ALONE_UP_TO} subjects), with imputation and scaling learnt "
        "in each fold. Two AUCs were compared by the jackknife. Variances of held-out AUCs were doubled, because the "
        "folds share subjects.": statistics.discriminations,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def citations(manifest: dict[str, Any], records: pd.DataFrame) -> list[str]:
    databases = [CATALOGUE[name] for name in records["database"].dropna().unique() if name in CATALOGUE]
    cited = [f"{database.citation.rstrip('.')}. Licence: {database.licence}." for database in databases]
    if records["database"].dropna().astype(str).ne("").any():
        cited.append(PHYSIONET_CITATION)
    return cited + list(
        dict.fromkeys(declared_analyses()[name].reference for name in manifest["parameters"]["analyses"])
    )


def _corrections(corrections: list[dict[str, Any]], relabelled: float) -> str:
    counts = Counter(own["label"] for own in corrections)
    done = {
        f"set the labels of {relabelled:,.0f} interval(s)": relabelled,
        f"added {counts[ADD]} beat(s)": counts[ADD],
        f"deleted {counts[DELETE]} beat(s)": counts[DELETE],
        "moved QT marks": counts[QRS_ONSET] + counts[T_END],
    }
    records = len({(own["record"], own["group"]) for own in corrections})
    what = ", ".join(words for words, count in done.items() if count)
    return f"After review, {len(corrections)} correction(s) {what or 'changed nothing'} in {records} record(s)."
