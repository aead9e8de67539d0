"""The tables of `examiner loss` and `examiner aggregate`: paths, emitters and terrain profiles."""
