#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""usage: public_abi.py LIBRARY HEADER...

Prints abidw's description of the library, cut down to the exported functions and the types that
they reach. It names no source file, and a structure that no HEADER defines is opaque.

abidw's own --headers-dir will not do: it goes by a header's base name, and several private
headers share theirs with a public one.

Symbol versions are left out, because abidiff does not compare the types of a function that has
gained a version, and reports no change.
"""
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

INCIDENTAL = ("filepath", "line", "column", "mangled-name", "visibility", "binding", "access",
              "declared-inline")


def hide_if_private(node: ET.Element, public: set[str]) -> None:
    if (node.tag not in ("class-decl", "union-decl") or node.get("name") in public or
            node.get("is-anonymous")):
        return
    node[:] = []
    node.attrib = {key: value for key, value in node.items() if key in ("name", "is-struct", "id")}
    node.set("is-declaration-only", "yes")


def reached_types(corpus: ET.Element, functions: list[ET.Element],
                  public: set[str]) -> list[ET.Element]:
    """Renumbers them too, in the order in which they are reached."""
    types = {node.attrib["id"]: node for node in corpus.iterfind("abi-instr/*[@id]")}
    numbers: dict[str, str] = {}
    nodes = list(functions)
    for node in nodes:
        hide_if_private(node, public)
        for part in node.iter():
            for key in ("id", "type-id", "naming-typedef-id"):
                old = part.get(key)
                if old is None:
                    continue
                if old not in numbers:
                    numbers[old] = f"t{len(numbers)}"
                    if key != "id":
                        nodes.append(types[old])
                part.set(key, numbers[old])
    return nodes[len(functions):]


def drop_versions(corpus: ET.Element) -> None:
    for node in corpus.iterfind("*/elf-symbol"):
        node.attrib.pop("version", None)
        node.attrib.pop("is-default-version", None)
    for node in corpus.iterfind("abi-instr/*[@elf-symbol-id]"):
        node.set("elf-symbol-id", node.attrib["elf-symbol-id"].partition("@")[0])


def main(library: str, headers: list[str]) -> None:
    public = {name for header in headers
              for name in re.findall(r"(?:struct|union) (\w+) \{", Path(header).read_text())}
    corpus = ET.fromstring(subprocess.check_output(
        ["abidw", "--no-corpus-path", "--no-elf-needed", "--no-parameter-names",
         "--no-write-default-sizes", "--exported-interfaces-only", library]))
    drop_versions(corpus)
    declared = {node.attrib["name"]: node
                for node in corpus.iterfind("abi-instr/*[@elf-symbol-id]")}
    exported = sorted(node.attrib["name"] for node in corpus.iterfind("*/elf-symbol"))
    for name in exported:
        if name not in declared:
            sys.exit(f"{library} has no debug information for {name}; build it with -g")

    functions = [declared[name] for name in exported]
    units = corpus.findall("abi-instr")
    unit = ET.Element("abi-instr", {"address-size": units[0].attrib["address-size"],
                                    "path": "public", "language": "LANG_C11"})
    unit.extend(reached_types(corpus, functions, public) + functions)
    for node in unit.iter():
        for key in INCIDENTAL:
            node.attrib.pop(key, None)
    corpus[:] = [node for node in corpus if node not in units] + [unit]
    ET.indent(corpus, " ")
    # libabigail knows its files by their first bytes, and by these quotes.
    print(ET.tostring(corpus, "unicode").replace('"', "'").replace(" />", "/>"))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
