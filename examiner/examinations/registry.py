"""Finds the examinations."""

import importlib
import pkgutil
from functools import cache

import examiner.examinations as package
from examiner.examinations.base import Examination


@cache
def examinations() -> tuple[Examination, ...]:
    packages = (module.name for module in pkgutil.iter_modules(package.__path__) if module.ispkg)
    modules = (importlib.import_module(f"{package.__name__}.{name}") for name in packages)
    return tuple(module.EXAMINATION for module in modules if hasattr(module, "EXAMINATION"))


def examination_of(table: str) -> Examination:
    return next(each for each in examinations() if any(spec.name == table for spec in each.tables))
