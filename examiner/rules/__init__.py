"""The rulebook. `rules/NAME.toml` is checked by the `Section` subclass in `examiner/rules/NAME.py`."""
