#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Prints the facts of one of a source tree's interfaces. facts.sh says what they are for."""
import argparse
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]

Facts = Iterator[str]
Spec = dict[str, Any]

# These count the enumerators before them, and so rise with each addition.
COUNTS = re.compile(r"_*SBDPD_(A_\w+|CMD)_MAX|SBDPD_ISAS")
# These are initialisers, which program.c prints.
INITIALISERS = re.compile(r"\w+_DEFAULTS")


def run(*command: str | Path, text: str = "") -> str:
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True,
                          check=True).stdout


class Headers:
    def __init__(self, tree: Path) -> None:
        self.paths = {f"{path.parent.name}/{path.name}": path
                      for pattern in ("lib/include/sbdpd/*.h", "uapi/linux/*.h")
                      for path in sorted(tree.glob(pattern))}
        self.flags = [f"-I{tree}/lib/include", f"-I{tree}/uapi", "-xc", "-"]

    def cc(self, header: str, *flags: str | Path, code: str = "") -> str:
        return run("cc", *self.flags, *flags, text=f"#include <{header}>\n{code}")

    def offered(self, header: str) -> set[str]:
        """The project's names and headers that a program gets by including this header alone."""
        text = self.cc(header, "-E", "-dD")
        included = {name for name in self.paths if f'/{name}"' in text}
        return self.names(text) | included - {header}

    def own(self, header: str) -> set[str]:
        offered = self.offered(header)
        for other in offered & self.paths.keys():
            offered -= self.names(self.cc(other, "-E", "-dD"))
        return offered

    @staticmethod
    def names(text: str) -> set[str]:
        code = re.sub(r'^# \d.*|".*?"', "", text, flags=re.M)
        return set(re.findall(r"\b(?:sbdpd|SBDPD)_\w+\b(?<!_H)", code))


@dataclass
class Entry:
    """One entry of DWARF."""
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Entry"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")


def read_dwarf(headers: Headers, header: str) -> dict[int, Entry]:
    with tempfile.NamedTemporaryFile() as output:
        headers.cc(header, "-c", "-g", "-fno-eliminate-unused-debug-types", "-o", output.name)
        dump = run("readelf", "--debug-dump=info", output.name)
    entries: dict[int, Entry] = {}
    open_entries = [Entry("file")]
    for line in dump.splitlines():
        if found := re.match(r" <(\d+)><(\w+)>: .*\(DW_TAG_(\w+)\)", line):
            entry = entries[int(found[2], 16)] = Entry(found[3])
            open_entries[int(found[1]) + 1:] = [entry]
            open_entries[-2].children.append(entry)
        elif found := re.match(r" +<\w+> +DW_AT_(\w+) *: (?:\(.*\): )?(.*)", line):
            open_entries[-1].attributes[found[1]] = found[2].strip()
    return entries


def type_of(entries: dict[int, Entry], owner: Entry) -> str:
    if "type" not in owner.attributes:
        return "void"
    entry = entries[int(owner.attributes["type"].strip("<>"), 16)]
    if entry.name:
        return entry.name
    inner = type_of(entries, entry)
    if entry.tag == "array_type":
        return inner + "".join(f"[{int(bound.attributes.get('upper_bound', '-1'), 0) + 1}]"
                               for bound in entry.children)
    if entry.tag == "subroutine_type":
        return f"{inner} ({', '.join(type_of(entries, part) for part in entry.children)})"
    return f"{inner} {'*' if entry.tag == 'pointer_type' else entry.tag.removesuffix('_type')}"


def layouts(headers: Headers) -> Facts:
    for header in headers.paths:
        entries = read_dwarf(headers, header)
        for entry in entries.values():
            if (entry.tag not in ("structure_type", "union_type") or
                    not entry.name.startswith("sbdpd_") or not entry.children):
                continue
            yield f"{entry.name} has {int(entry.attributes['byte_size'], 0)} bytes"
            for member in entry.children:
                offset = int(member.attributes.get("data_member_location", "0"), 0)
                yield f"{entry.name}.{member.name} at {offset} is {type_of(entries, member)}"


def macros(headers: Headers, header: str) -> Facts:
    defined = re.findall(r"^#define (SBDPD_\w+) +(\S)", headers.cc(header, "-E", "-dM"), re.M)
    lines = [f'printf("{name} = %s\\n", {name});' if first == '"' else
             f'printf("{name} = %.17Lg\\n", (long double)({name}));'
             for name, first in defined
             if name != "SBDPD_API" and not INITIALISERS.fullmatch(name)
             and not COUNTS.fullmatch(name)]
    with tempfile.TemporaryDirectory() as folder:
        headers.cc(header, "-o", f"{folder}/macros",
                   code=f"#include <stdio.h>\nint main(void) {{ {' '.join(lines)} }}")
        yield from run(f"{folder}/macros").splitlines()


def constants(headers: Headers) -> Facts:
    for header in headers.paths:
        yield from macros(headers, header)
        for entry in read_dwarf(headers, header).values():
            for child in entry.children:
                if (child.tag == "enumerator" and child.name.startswith("SBDPD_") and
                        not COUNTS.fullmatch(child.name)):
                    value = int(child.attributes["const_value"], 0)
                    yield f"{child.name} = {value}"


def names(headers: Headers, brief: bool) -> Facts:
    for header in headers.paths:
        for name in headers.own(header) if brief else headers.offered(header):
            yield f"{header} gives {name}"


def numbered(items: list[Any], first: int) -> Iterator[tuple[int, Spec]]:
    for item in items:
        spec = {"name": item} if isinstance(item, str) else item
        first = spec.get("value", first)
        yield first, spec
        first += 1


def operation_facts(number: int, operation: Spec) -> Facts:
    name = f"command {operation['name']}"
    yield f"{name} = {number}"
    yield f"{name} needs {' '.join(operation.get('flags', ['nothing']))}"
    for key in ("attribute-set", "notify", "mcgrp"):
        if key in operation:
            yield f"{name} {key} {operation[key]}"
    for mode in ("do", "dump"):
        for direction in ("request", "reply"):
            for attribute in operation.get(mode, {}).get(direction, {}).get("attributes", []):
                yield f"{name} {mode} {direction} has {attribute}"


def netlink(tree: Path) -> Facts:
    spec = yaml.safe_load((tree / "uapi/sbdpd.yaml").read_text())
    yield f"family {spec['name']} version {spec.get('version', 1)}"
    for group in spec["mcast-groups"]["list"]:
        yield f"group {group['name']}"
    for definition in spec["definitions"]:
        for number, entry in numbered(definition.get("entries", []),
                                      definition.get("value-start", 0)):
            yield f"{definition['type']} {definition['name']}.{entry['name']} = {number}"
    for attributes in spec["attribute-sets"]:
        if "subset-of" in attributes:
            continue
        for number, attribute in numbered(attributes["attributes"], 1):
            traits = "".join(f" {key} {attribute[key]}" for key in
                             ("type", "nested-attributes", "multi-attr", "enum", "byte-order")
                             if key in attribute)
            yield f"attribute {attributes['name']}.{attribute['name']} = {number}{traits}"
    for number, operation in numbered(spec["operations"]["list"], 1):
        yield from operation_facts(number, operation)


def is_config_key(subcommand: str, operands: list[str], key: str) -> bool:
    """Whatever the value does, the last line keeps the subcommand from running."""
    config = f"[{subcommand}]\n{key} = 1\nthe-end = 1\n"
    with tempfile.NamedTemporaryFile("w") as file:
        print(config, file=file, flush=True)
        result = subprocess.run(["sbdpd", subcommand, "--config", file.name, *operands],
                                capture_output=True, text=True, check=False)
    return not re.search(r"line 2: .*(no such option|belongs on the command line)", result.stderr)


def subcommand_facts(subcommand: str) -> Facts:
    text = run("sbdpd", subcommand, "--help")
    usage = re.findall(r"^Usage: (.*)\[OPTIONS\](.*)", text, re.M)[0]
    operands = [word for word in usage[1].split() if not word.startswith("[")]
    yield f"{subcommand} needs {len(operands)} operands"
    if is_config_key(subcommand, operands, "not-an-option"):
        raise SystemExit(f"sbdpd {subcommand} does not refuse an unknown config key as expected")
    for letter, name, value in re.findall(r"^  (?:-(\w),|   ) --([\w-]+)(?: (\S+))?",
                                          text.partition("\nExamples:")[0], re.M):
        flag = f"{subcommand} --{name}"
        yield f"{flag} takes {'a' if value else 'no'} value"
        if f"--{name} " not in usage[0]:
            yield f"{flag} is optional"
        if letter:
            yield f"{flag} is also -{letter}"
        if "|" in value:
            yield from (f"{flag} may be {choice}" for choice in value.split("|"))
        if is_config_key(subcommand, operands, name):
            yield f"{flag} is a config key"


def flags() -> Facts:
    for flag in ("--help", "-h", "--version", "-V"):
        yield f"{flag} prints {run('sbdpd', flag)[:5]}"
    for subcommand in re.findall(r"^  ([a-z][\w-]*)", run("sbdpd", "--help"), re.M):
        yield from subcommand_facts(subcommand)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("interface", choices=["names", "constants", "layouts", "netlink", "flags"],
                        help="the flags are those of the sbdpd on the PATH")
    parser.add_argument("tree", type=Path)
    parser.add_argument("--brief", action="store_true",
                        help="leave out the names that a header gets from another")
    args = parser.parse_args()
    headers = Headers(args.tree)
    facts = {"names": names(headers, args.brief), "constants": constants(headers),
             "layouts": layouts(headers), "netlink": netlink(args.tree), "flags": flags()}
    print(*sorted(set(facts[args.interface])), sep="\n")


if __name__ == "__main__":
    main()
