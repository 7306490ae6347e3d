"""`aeroelastic list` and `aeroelastic new`."""

import json
from os.path import lexists
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aeroelastic.cli import options
from aeroelastic.cli.report import print_table
from aeroelastic.errors import InputError


def list_shipped(as_json: options.Json = False) -> None:
    """List the shipped cases, airfoils and aerodynamic models."""
    from aeroelastic.aero.registry import model_class, model_names
    from aeroelastic.files.keys import read_keys
    from aeroelastic.files.shipped import shipped

    listing = {
        "cases": [
            {"name": name, "description": read_keys(path)["name"]} for name, path in shipped("cases").items()
        ],
        "airfoils": [
            {"name": name, "description": read_keys(path)["source"]}
            for name, path in shipped("airfoils").items()
        ],
        "models": [
            {
                "name": name,
                "kind": model_class(name).kind,
                "description": (model_class(name).__doc__ or "").split("\n")[0],
            }
            for name in model_names()
        ],
    }
    if as_json:
        print(json.dumps({**listing, "warnings": []}, indent=2))
        return
    for title, entries in listing.items():
        print_table([title, *list(entries[0])[1:]], (list(entry.values()) for entry in entries))


def new(
    file: Annotated[Path, Argument(metavar="FILE", help="The case file to create.")],
    source: Annotated[str | None, Option("--from", metavar="CASE", help="Start from this case.")] = None,
    as_json: options.Json = False,
) -> None:
    """Write a commented case file to edit."""
    from aeroelastic.case.template import case_text
    from aeroelastic.files.output import write_text

    if file.suffix.lower() == ".json":
        raise InputError(f"{file}: a case file is TOML. End its name with .toml.")
    if lexists(file):
        raise InputError(f"{file}: already exists. Choose another name, or delete it first.")
    write_text(file, case_text(source, file))
    print(
        json.dumps({"file": str(file), "warnings": []})
        if as_json
        else f"Wrote {file}. Edit it, then run: aeroelastic flutter {file}"
    )
