site_name: wfdb-symbolic
theme: readthedocs
extra_css:
  - tables.css
exclude_docs: |
  __pycache__/
  *.py
hooks:
  - docs/api_page.py
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/documented]
          options:
            extensions: [docs/api_page.py:AsInHelp]
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            show_labels: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Getting started: index.md
  - choosing.md
  - Examples:
      - examples/cohort.md
      - examples/straps.md
      - examples/task.md
  - Use:
      - workbench.md
      - report.md
      - inputs.md
      - command-line.md
      - periods.md
      - neurokit.md
      - review.md
  - Labs:
      - labs/index.md
      - labs/pages/1_symbols.md
      - labs/pages/2_day_and_night.md
      - labs/pages/3_qt.md
      - labs/pages/4_rhythms.md
      - labs/pages/5_groups.md
      - labs/pages/6_ectopic_beats.md
      - labs/pages/7_surrogates.md
      - labs/pages/8_holes.md
  - Methods:
      - methods/labels.md
      - methods/cleaning.md
      - methods/day-night.md
      - methods/dominance.md
      - methods/qt.md
      - methods/rr-qt.md
      - methods/rhythms.md
      - methods/standard.md
      - methods/risk.md
      - methods/complexity.md
      - methods/centiles.md
      - methods/statistics.md
  - Reference:
      - glossary.md
      - features.md
      - api.md
      - models.md
      - validation.md
      - performance.md
      - upgrading.md
      - architecture.md
