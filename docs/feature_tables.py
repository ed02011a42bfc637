"""Writes what the analyses declare into the manual: python docs/feature_tables.py, or make tables"""

import re
from pathlib import Path

from wfdb_symbolic.adapters.report import terms

import wfdb_symbolic as ws
from wfdb_symbolic.analyses.output.declaration import declared_analyses
from wfdb_symbolic.analyses.parts.index_series import SegmentRules

DOCS = Path(__file__).parent
INTRODUCTION = """# Features

<!-- make tables writes this page from the declarations of the analyses. -->

These are all the names under the default parameters. Other parameters change the numbers in a name, as in `MaxMin4` or
`Dominance5`. A share is a fraction of 1, which reports show as percent. Published entropies are often in nats: multiply
our bits by 0.693. A name with `QT` or `Joint` needs QT. A name with `Estimated` needs `estimate_night` and a record
with no clock, and `ChiSquare` needs a `reference`.

`describe` gives these rows for any names. Each results folder has them for its own features, as `codebook.csv`.

```python
import wfdb_symbolic as ws

ws.describe(ws.hrv_dominance(ws.simulate(hours=1).beats, length=5))
```
"""
GLOSSARY = """# Glossary

<!-- make tables writes this page from the terms of the report. -->

[Features](features.md) explains each index, such as RMSSD or 0V. In this manual, a *family* is a class of patterns.
The column `p_family` has another origin: it is the corrected p, which statisticians call family-wise.
"""


def table(codebook):
    rows = [f"| `{row.feature}` | {row.unit} | {row.meaning} |" for row in codebook.itertuples()]
    return "\n".join(["| name | unit | meaning |", "|---|---|---|", *rows, ""])


def features_page():
    codebook, parts = ws.describe(), [INTRODUCTION]
    for name, analysis in declared_analyses().items():
        parts += [
            f"## {analysis.title}\n",
            f"`hrv_{name}` gives these.\n",
            table(codebook[codebook["analysis"] == name]),
        ]
    indices = ws.describe(f"HRV_{index}" for index in SegmentRules().index_names(with_qt=True))
    return "\n".join([*parts, "## Indices\n", "`index_series` has these columns, for each segment.\n", table(indices)])


def api_page():
    entries = "".join(f"::: wfdb_symbolic.hrv_{name}\n\n" for name in declared_analyses())
    return re.sub(r"(::: wfdb_symbolic\.hrv_\w+\n\n)+", entries, (DOCS / "api.md").read_text("utf-8"))


def glossary_page():
    parts = [GLOSSARY]
    kinds = {"Recordings": terms.RECORDINGS, "Analyses": terms.ANALYSES, "Statistics": terms.STATISTICS}
    for title, own in kinds.items():
        rows = [f"| {term.name} | {term.meaning} |" for term in sorted(own, key=lambda term: term.name.lower())]
        parts += [f"## {title}\n", "\n".join(["| term | meaning |", "|---|---|", *rows, ""])]
    return "\n".join(parts)


PAGES = {DOCS / "glossary.md": glossary_page, DOCS / "features.md": features_page, DOCS / "api.md": api_page}

if __name__ == "__main__":
    for path, text in PAGES.items():
        path.write_text(text(), "utf-8")
