"""Digests, which tell whether what a stored result rests on has changed."""

import hashlib

import numpy as np
import pandas as pd


def digest_of(*parts: object) -> str:
    """A digest of text, numbers and rows of input tables, the last in any order."""
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, pd.DataFrame):
            digest.update(np.sort(part["content_hash"].to_numpy()).tobytes())
        else:
            digest.update(repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()
