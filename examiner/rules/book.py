"""Loads the shipped rulebook, lays a user's overrides on it and checks the result."""

import difflib
import importlib
import json
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from examiner.errors import ExaminerError
from examiner.resources import RULES_DIR
from examiner.rules.base import Rule, Section

SectionType = TypeVar("SectionType", bound=Section)


class Entry(NamedTuple):
    """A rule as it is listed, with its values spelled as in TOML."""

    name: str
    values: dict[str, str]
    source: str
    verified: bool


@dataclass(frozen=True)
class Rulebook:
    sections: Mapping[str, Section]

    def section(self, kind: type[SectionType]) -> SectionType:
        return next(section for section in self.sections.values() if isinstance(section, kind))

    def digests(self) -> dict[str, str]:
        return {name: section.digest() for name, section in self.sections.items()}

    def named_rules(self) -> Iterator[tuple[str, Rule]]:
        for name, section in self.sections.items():
            yield from _rules_in(name, section)

    def entries(self, only: Iterable[Rule] | None = None) -> list[Entry]:
        """Every rule, or those given, in the order of the rule files."""
        chosen = None if only is None else {id(rule) for rule in only}
        return [
            Entry(name, _spelled(rule), rule.source, rule.verified)
            for name, rule in self.named_rules()
            if chosen is None or id(rule) in chosen
        ]


def load_rulebook(overrides: Path | None = None) -> Rulebook:
    """The rules in force. `overrides` is a folder of .toml files, applied in order of name, or one file."""
    shipped = {
        path.stem: _shipped(path, path.stat().st_mtime_ns) for path in sorted(RULES_DIR.glob("*.toml"))
    }
    data = {name: dict(values) for name, (values, _) in shipped.items()}
    sections = {name: section for name, (_, section) in shipped.items()}
    for path in _override_files(overrides):
        touched = set()
        for key, value in _read(path).items():
            name = _owner(key, path, sections)
            if key in sections[name].layered and isinstance(value, list):
                data[name][key] = data[name].get(key, []) + _overridden(None, value, path)
            else:
                data[name][key] = _overridden(data[name].get(key), value, path)
            touched.add(name)
        sections |= {name: _checked(name, data[name], str(path)) for name in touched}
    return Rulebook(sections)


@cache
def _shipped(path: Path, _changed_ns: int) -> tuple[dict[str, Any], Section]:
    values = _read(path)
    return values, _checked(path.stem, values, path.name)


def _override_files(overrides: Path | None) -> list[Path]:
    if overrides is None:
        return []
    if overrides.is_file():
        return [overrides]
    files = sorted(path for path in overrides.glob("*") if path.suffix.lower() == ".toml")
    if not files:
        raise ExaminerError(
            f"--rules {overrides}: no .toml file is there; name the folder of your overrides."
        )
    return files


def _read(path: Path) -> dict[str, Any]:
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text)
    except UnicodeDecodeError as error:
        raise ExaminerError(f"{path}: byte {error.start} is not UTF-8; save the file as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise ExaminerError(f"{path}: {error}; correct the TOML syntax there.") from error


def _owner(key: str, path: Path, sections: Mapping[str, Section]) -> str:
    """The rule file that a top-level key belongs to."""
    owners = [name for name, section in sections.items() if key in type(section).model_fields]
    if path.stem in owners:
        return path.stem
    if len(owners) == 1:
        return owners[0]
    if owners:
        names = " or ".join(f"{name}.toml" for name in owners)
        raise ExaminerError(f'{path}: "{key}" is in several rule files; name this file {names}.')
    known = [field for section in sections.values() for field in type(section).model_fields]
    raise ExaminerError(f'{path}: "{key}" is not a rule; {_suggestion(key, known)}')


def _overridden(shipped: Any, value: Any, path: Path, *, is_rule: bool = True) -> Any:
    """Tables merge key by key. A changed rule loses the shipped source, which no longer vouches for it."""
    if isinstance(value, list):
        return [_overridden(None, item, path, is_rule=is_rule) for item in value]
    if not isinstance(value, dict):
        return value
    old = shipped if isinstance(shipped, dict) else {}
    if old:
        is_rule = "source" in old
    holds_values = not all(isinstance(item, dict) for item in value.values())
    is_rule = is_rule and (holds_values or "source" in old)
    merged = old | {
        key: _overridden(old.get(key), item, path, is_rule=not is_rule) for key, item in value.items()
    }
    if is_rule and merged != old:
        merged["source"] = value.get("source", f"override in {path.name}")
        merged["verified"] = value.get("verified", False)
    return merged


def _checked(name: str, values: dict[str, Any], where: str) -> Section:
    module = importlib.import_module(f"examiner.rules.{name}")
    kind = next(kind for kind in Section.__subclasses__() if kind.__module__ == module.__name__)
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        known = list(_keys_in(kind.model_json_schema()))
        raise ExaminerError("\n".join(_fault(where, fault, known) for fault in error.errors())) from error


def _keys_in(schema: dict[str, Any]) -> Iterator[str]:
    for model in (schema, *schema.get("$defs", {}).values()):
        yield from model.get("properties", ())


def _fault(where: str, fault: Mapping[str, Any], known: list[str]) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        return (
            f'{where}, {key}: "{fault["loc"][-1]}" is not a key here; {_suggestion(fault["loc"][-1], known)}'
        )
    if fault["type"] == "missing":
        return f"{where}, {key}: this key is required; add it."
    reason = fault["msg"].removeprefix("Value error, ")
    if isinstance(fault["input"], dict):
        return f"{where}, {key or 'the rules together'}: {reason}."
    return f"{where}, {key}: {fault['input']!r} is refused; {reason[0].lower()}{reason[1:]}."


def _suggestion(key: str, known: list[str]) -> str:
    close = difflib.get_close_matches(key, [name for name in known if name != key], n=1)
    return f'did you mean "{close[0]}"?' if close else "`examiner rules` lists the keys."


def _rules_in(name: str, value: Any) -> Iterator[tuple[str, Rule]]:
    if isinstance(value, Rule):
        yield name, value
    if isinstance(value, BaseModel | dict):
        for key, item in dict(value).items():
            yield from _rules_in(f"{name}.{key}", item)
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            yield from _rules_in(f"{name}[{number}]", item)


def _spelled(rule: Rule) -> dict[str, str]:
    values = rule.model_dump(mode="json", exclude={"source", "verified"}, exclude_none=True)
    return {key: json.dumps(value, ensure_ascii=False) for key, value in values.items()}
