"""Finds the examinations."""

import importlib
import pkgutil
from functools import cache

from examiner import compute
from examiner.compute.base import Examination


@cache
def examinations() -> tuple[Examination, ...]:
    packages = (module.name for module in pkgutil.iter_modules(compute.__path__) if module.ispkg)
    modules = (importlib.import_module(f"{compute.__name__}.{name}") for name in packages)
    return tuple(module.EXAMINATION for module in modules if hasattr(module, "EXAMINATION"))


def examination_of(table: str) -> Examination:
    return next(each for each in examinations() if any(spec.name == table for spec in each.tables))
