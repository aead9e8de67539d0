"""The one way to a verdict: notes that carry their effect, one judge, obligations, one conclusion."""
