#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Fails on an include that points the wrong way. Usage: includes.py [TREE]

docs/architecture.md gives the layers. Within a folder, x.c and x.h are one unit, and the units
must not include each other in a circle.
"""
import graphlib
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# From the top down, each with the public headers that it implements.
LIBRARY = {
    "lib/compare": "compare",
    "lib/learn": "checkup emission_mask emissions learner measure meter tracker",
    "lib/radio": "radio",
    "lib/sim": "amplifier feeder fit impairments simulator",
    "lib/iio": "board receiver",
    "lib/device": "device sender",
    "lib/io": "plot profile samples source text",
    "lib/dsp": "generate spectrum",
    "lib/core": "api correction error params plan predistorter temporary terms",
}
TOOLS = ["tools/cmd", "tools/shared", "tools/frame"]
PUBLIC = "lib/include"

# The folders and files that each folder may include, besides its own.
MAY_USE: dict[str, list[str]] = {
    **{name: [*TOOLS[i + 1:], PUBLIC] for i, name in enumerate(TOOLS)},
    **{name: [*list(LIBRARY)[i + 1:], "kernel/engine", "uapi"] for i, name in enumerate(LIBRARY)},
    PUBLIC: ["uapi"],
    "examples": [PUBLIC],
    "kernel": ["kernel/engine", "uapi"],
    "kernel/engine": [],
    "kernel/sim": ["uapi", "kernel/simd.h"],
    "uapi": [],
}
OWNER = {f"{header}.h": folder for folder, headers in LIBRARY.items() for header in headers.split()}
SEARCH_PATH = [PUBLIC, "uapi", "lib", "tools", "kernel"]

# The steps of learning, in the order of lib/learn/loop.c. None may include another.
STEPS = [f"lib/learn/{step}" for step in "capture synchronise measure fit step judge".split()]


def folder_of(path: Path) -> str:
    return next((str(p) for p in path.parents if str(p) in MAY_USE), "")


def includes(path: Path) -> Iterator[tuple[int, Path]]:
    """The project's own files that `path` includes, with their line numbers."""
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if match := re.match(r'\s*#\s*include\s*(["<])([^">]+)', line):
            near = [str(path.parent)] if match[1] == '"' else []
            places = (Path(os.path.normpath(f"{top}/{match[2]}")) for top in near + SEARCH_PATH)
            if found := next((place for place in places if place.is_file()), None):
                yield number, found


def complaint(path: Path, header: Path) -> str:
    source, target = folder_of(path), folder_of(header)
    if source in LIBRARY and target == PUBLIC:
        target = OWNER.get(header.name, PUBLIC)
    if source != target and not {target, str(header)} & set(MAY_USE[source]):
        return f"{source}/ may not use {target or header.parent}/"
    units = {str(p.with_suffix("")) for p in (path, header)}
    return "a step of the loop may not use another" if len(units & set(STEPS)) == 2 else ""


def check() -> Iterator[str]:
    uses: dict[Path, set[Path]] = defaultdict(set)
    paths = sorted(p for top in ("examples", "kernel", "lib", "tools", "uapi")
                   for p in Path(top).rglob("*.[ch]"))
    if not paths:
        yield "there are no sources here"
    for path in paths:
        if not folder_of(path):
            yield f"{path}: its folder has no place among the layers"
            continue
        for number, header in includes(path):
            if why := complaint(path, header):
                yield f"{path}:{number}: includes {header}, but {why}"
            elif header.parent == path.parent and header.stem != path.stem:
                uses[path.with_suffix("")].add(header.with_suffix(""))
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield "a circle of includes: " + " -> ".join(map(str, reversed(error.args[1])))


if __name__ == "__main__":
    os.chdir(sys.argv[1] if sys.argv[1:] else ".")
    sys.exit("\n".join(check()) or 0)
