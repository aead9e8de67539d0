"""Prints the oldest version of each dependency that pyproject.toml allows, as constraints for pip."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (each for name, own in project["optional-dependencies"].items() if name != "dev" for each in own)
    print("\n".join(each.replace(">=", "==") for each in (*project["dependencies"], *extras)))
