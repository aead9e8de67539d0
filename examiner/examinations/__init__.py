"""The examinations. Each package here that defines `EXAMINATION` is run; `base` gives their shape."""
