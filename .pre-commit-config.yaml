repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy, import-linter and missing migrations
        entry: make lint
        language: system
        pass_filenames: false
        types: [python]
