# The hooks use the tools in .venv, which `make check` sets up, so they are the versions that `make lint` runs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      - id: layers
        name: imports point down
        entry: .venv/bin/lint-imports --no-cache
        language: system
        files: ^(hwemu/.*\.py|pyproject\.toml)$
        pass_filenames: false
