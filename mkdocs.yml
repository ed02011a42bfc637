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
  - Use:
      - inputs.md
      - neurokit.md
      - command-line.md
      - periods.md
      - workbench.md
      - review.md
      - labs/index.md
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
      - methods/statistics.md
  - Reference:
      - features.md
      - api.md
      - models.md
      - validation.md
      - performance.md
      - upgrading.md
      - architecture.md
