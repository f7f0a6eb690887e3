site_name: hwemu
site_description: A bit-exact golden model for LDPC decoder hardware
site_dir: build/site
use_directory_urls: false
strict: true

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/rtl.md
      - tutorials/arithmetic.md
      - tutorials/faults.md
  - How-to:
      - Check RTL:
          - golden-vectors.md
          - own-rtl.md
          - proofs.md
          - logs.md
          - decoder-vectors.md
          - verification.md
      - Model a decoder:
          - identify.md
          - own-arithmetic.md
          - public-decoders.md
          - codes.md
          - decoders.md
      - Measure it:
          - error-rates.md
          - exploring.md
          - density-evolution.md
      - Study faults:
          - fault-studies.md
          - campaigns.md
  - Explanation:
      - explanation/datapaths.md
      - explanation/timing.md
      - reading-rtl.md
      - engine.md
      - paper.md
      - architecture.md
  - Reference:
      - glossary.md
      - arithmetic.md
      - design-options.md
      - Files:
          - file-formats.md
          - code-files.md
          - frames.md
      - rtlmodels.md
      - performance.md
      - python-api.md
      - Commands: reference/commands/*
      - Python: reference/python/*
  - Project:
      - changelog.md
      - contributing.md

exclude_docs: /tools/
not_in_nav: /source/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features:
    - navigation.footer
    - navigation.indexes
    - navigation.tabs
    - search.highlight
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: { icon: material/weather-night, name: Dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: { icon: material/weather-sunny, name: Light }
extra_css: [site.css]

markdown_extensions:
  - def_list
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

hooks:
  - docs/tools/site/outside.py
  - docs/tools/site/commands.py
  - docs/tools/site/api.py
  - docs/tools/site/navigation.py
  - docs/tools/site/rendering.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/tools/site/api.py:FenceExamples]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true

watch: [README.md, CONTRIBUTING.md, CHANGELOG.md]
