"""Reads the public validation vectors."""

import csv

import numpy as np
import pandas as pd

from tests.support import reference


def vectors(name):
    """Columns by header. The Study Group's own files have a second row, of units."""
    skipped = [1] if name.startswith("itu-r") else []
    table = pd.read_csv(reference(f"data/{name}.csv"), encoding="latin-1", skiprows=skipped)
    return pd.Series({header: column.to_numpy() for header, column in table.items()})


def sheet(name):
    """A sheet of the Study Group's workbook as numbers, with NaN for every other cell."""
    with reference(f"data/itu-r/sheets/{name}.csv").open(encoding="utf-8", newline="") as file:
        cells = pd.DataFrame(list(csv.reader(file)))
    return np.array(cells.apply(pd.to_numeric, errors="coerce"), dtype=float)
