site_name: wfdb-symbolic
theme: readthedocs
extra_css:
  - tables.css
exclude_docs: |
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Getting started: index.md
  - Use:
      - inputs.md
      - neurokit.md
      - command-line.md
      - periods.md
      - review.md
      - labs/index.md
  - Methods:
      - methods/labels.md
      - methods/day-night.md
      - methods/dominance.md
      - methods/qt.md
      - methods/rr-qt.md
      - methods/rhythms.md
      - methods/standard.md
      - methods/statistics.md
  - Reference:
      - features.md
      - api.md
      - models.md
      - validation.md
      - performance.md
      - architecture.md
