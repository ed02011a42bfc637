"""The tables on who was recorded, how well, and what was left out."""

import re
from typing import Any

import pandas as pd

from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.table import label_text
from wfdb_symbolic.errors import LEFT_OUT

from .parts import NOTHING, Table, mean_sd, number, p_value

_MOST_ROWS, _MOST_NAMES = 1000, 12


def cohort_table(comparison: Comparison) -> Table:
    def spread(values: pd.Series, scale: float = 1) -> str:
        known = scale * pd.to_numeric(values, errors="coerce").dropna()
        return mean_sd(known.mean(), known.std()) + f" (n = {len(known)})" * (0 < len(known) < len(values))

    def counted(values: pd.Series) -> str:
        counts = pd.Series(["unknown" if pd.isna(v) else label_text(v) for v in values]).value_counts().sort_index()
        return NOTHING if values.isna().all() else ", ".join(f"{name}: {count}" for name, count in counts.items())

    rows, with_nyha = [], bool(comparison.features.get("nyha", pd.Series()).notna().any())
    for group, own in list(comparison.features.groupby("group", sort=False))[:_MOST_ROWS]:
        rates = ", ".join(f"{hz:g}" for hz in sorted(set(own.get("fs", pd.Series()).dropna())))
        rows.append(
            [
                group,
                str(len(own)),
                spread(own.get("age", pd.Series())),
                counted(own.get("sex", pd.Series(None, own.index))),
                *[counted(own["nyha"]) for _ in range(with_nyha)],
                rates or NOTHING,
                spread(own.get("hours", pd.Series())),
                spread(own.get("corrected", pd.Series()), 100),
            ]
        )
    header = ["Group", "Records", "Age (years)", "Sex", *["NYHA class"] * with_nyha]
    header += ["Rate (Hz)", "Hours analysed", "Corrected beats (%)"]
    caption = "The groups, as mean ± SD. Corrected beats were replaced or removed as ectopic or as artefacts."
    if len(comparison.baseline):
        p = comparison.baseline.set_index("variable")["p"]
        rows.append(["p", "", *(p_value(p.get(name)) for name in ("age", "sex", "nyha")[: 2 + with_nyha]), "", "", ""])
        caption += " The p values are uncorrected: Fisher's or the chi-square test for sex, else Kruskal-Wallis."
    return Table(caption, header, rows)


def records_table(records: pd.DataFrame, notes: pd.DataFrame) -> Table:
    def text(value: Any) -> str:
        return NOTHING if pd.isna(value) or value == "" else f"{value:g}" if isinstance(value, float) else str(value)

    counts, with_qt = notes.groupby(["record", "group"]).size(), records["qt_measured"].notna().any()
    with_cleaning = "cleaning" in records and records["cleaning"].eq("omit").any()
    rows = [
        [
            *map(text, (r.record, r.group, r.beats_from, r.age, r.sex, r.fs)),
            NOTHING if pd.isna(r.start_hour) else clock_text(r.start_hour),
            number(r.hours, 10),
            f"{r.intervals:,.0f}",
            *(
                number(100 * (share or 0) if pd.notna(share) else share, 10)
                for share in (r.sinus, r.corrected, *[r.qt_measured] * int(with_qt))
            ),
            *([r.cleaning, number(100 * r.measured, 10)] if with_cleaning else []),
            str(counts.get((r.record, r.group), 0)),
        ]
        for r in records.head(_MOST_ROWS).itertuples()
    ]
    header = [
        "Record",
        "Group",
        "Beats from",
        "Age",
        "Sex",
        "Hz",
        "Start",
        "Hours",
        "Intervals",
        "Sinus (%)",
        "Corrected (%)",
    ]
    caption = f"Each record{' of the first 1,000' * (len(records) > _MOST_ROWS)}; all are in records.csv."
    header += ["QT measured (%)"] * int(with_qt) + ["Cleaning", "Time measured (%)"] * int(with_cleaning)
    return Table(caption, [*header, "Notes"], rows, 3, folded=len(rows) > 10)


def labels_table(records: pd.DataFrame) -> Table | None:
    """None for results of the first release, which did not keep the labels' origin."""
    if "labelled_by" not in records:
        return None
    kinds = [name for name in NAMES[1:] if records[f"share_{name}"].any()]
    shares = ["share_labelled_here", *(f"share_{name}" for name in kinds)]
    rows = [
        [
            r["record"],
            r["group"],
            "nobody" if pd.isna(r["labelled_by"]) else r["labelled_by"],
            *(number(100 * r[name], 10) for name in shares),
        ]
        for _, r in records.head(_MOST_ROWS).iterrows()
    ]
    header = ["Record", "Group", "Labelled by", "Added here (%)", *(f"{name.capitalize()} (%)" for name in kinds)]
    caption = "Who labelled each record, and the share of its intervals with each label."
    return Table(caption, header, rows, 3, folded=len(rows) > 10)


def notes_table(notes: pd.DataFrame) -> Table:
    """Notes that differ only in their numbers share a row if they are many. Whole records come first."""
    rows = []
    notes = notes.sort_values("what", key=lambda what: what != LEFT_OUT, kind="stable")
    for (what, _), alike in notes.groupby(
        [notes["what"], notes["why"].map(lambda why: re.sub(r"\d[\d,.]*", "", why))], sort=False
    ):
        if len(alike) <= 4 and alike["why"].nunique() > 1:
            rows += [[what, row.record, row.why] for row in alike.itertuples()]
            continue
        names = ", ".join(alike["record"].head(_MOST_NAMES)) + f" and {len(alike) - _MOST_NAMES} more" * (
            len(alike) > _MOST_NAMES
        )
        example = f"for example, in {alike['record'].iloc[0]}: " if alike["why"].nunique() > 1 else ""
        rows.append([what, names, example + alike["why"].iloc[0]])
    return Table(
        "What was left out or needs care; every note is in notes.csv.", ["What", "Records", "Why"], rows[:_MOST_ROWS], 3
    )
