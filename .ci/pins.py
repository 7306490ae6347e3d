"""Print pip constraints that hold each dependency in pyproject.toml at its floor."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if requirement.startswith(f"{project['name']}["):
            continue
        floor = re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement)
        if not floor:
            sys.exit(f"pyproject.toml: '{requirement}' has no floor. Give it one with >=.")
        print(f"{floor[1]}=={floor[2]}")
