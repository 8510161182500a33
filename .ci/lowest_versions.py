"""Print a pip constraint that holds each dependency at the lowest version declared for it."""

import re
import tomllib
from pathlib import Path

# These are tools, which the product does not run on.
_TOOLS = ("test", "gui-test", "lint", "docs", "calibration", "benchmark")

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())["project"]
extras = [each for name, each in project["optional-dependencies"].items() if name not in _TOOLS]
for requirement in sum(extras, project["dependencies"]):
    if bound := re.fullmatch(r"([\w-]+)(?:\[.*\])?>=([\d.]+)(?:,.*)?", requirement):
        print(f"{bound[1]}=={bound[2]}")
