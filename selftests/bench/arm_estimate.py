#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Estimates the engine's cost on ARM cores, with no ARM core at hand.

QEMU records every instruction that the standard workload executes. Their count is exact.
llvm-mca then schedules that whole trace on its model of a core, which has no caches and
predicts every branch, so its cycles are an estimate.
"""
import argparse
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    prefix: str
    qemu: str
    triple: str
    core: str


TARGETS = {
    "arm64": Target("aarch64-linux-gnu-", "qemu-aarch64", "aarch64", "cortex-a53"),
    "armhf": Target("arm-linux-gnueabihf-", "qemu-arm", "armv7a", "cortex-a9"),
}

# An instruction's function, and its text.
Instruction = tuple[str, str]


def disassemble(target: Target, program: str) -> dict[int, Instruction]:
    listing = subprocess.check_output(
        [target.prefix + "objdump", "-d", "--no-show-raw-insn", program], text=True)
    code: dict[int, Instruction] = {}
    function = ""
    for line in listing.splitlines():
        if heading := re.fullmatch(r"[0-9a-f]+ <([^.>]+).*>:", line):
            function = heading[1]
        elif match := re.match(r" *([0-9a-f]+):\t(.*)", line):
            text = re.sub(r"\s*(//|@ |; ).*", "", match[2])
            text = re.sub(r"\b[0-9a-f]+ <.*>", "top", text)
            # llvm-mca charges a call 100 cycles, for a callee that this trace already holds.
            text = re.sub(r"^blx?\ttop", "b\ttop", text)
            text = re.sub(r"^blx\t", "bx\t", re.sub(r"^blr\t", "br\t", text))
            code[int(match[1], 16)] = function, text
    return code


def trace(target: Target, program: str, isa: str) -> tuple[list[Instruction], int]:
    """What runs between the program's two marks, and how many DAC samples it makes."""
    code = disassemble(target, program)
    mark = min(address for address, (name, _) in code.items() if name == "trace_mark")
    done = subprocess.run([target.qemu, "-singlestep", "-d", "exec,nochain", program, isa],
                          capture_output=True, text=True, check=True)
    addresses = [int(pc, 16) for pc in re.findall(r"\[[0-9a-f]+/([0-9a-f]+)/", done.stderr)]
    first = addresses.index(mark)
    return [code[pc] for pc in addresses[first:addresses.index(mark, first + 1)]], int(done.stdout)


def modelled(text: str) -> list[str]:
    """Stand-ins for the 32-bit instructions that llvm-mca's Cortex-A9 does not know."""
    if text.startswith("nop\t"):
        return ["mov r0, r0"]
    if match := re.match(r"ssat\t(\w+), #16, (\w+)", text):
        return [f"asr {match[1]}, {match[2]}, #1"]
    if match := re.match(r"vswp\t(\w+), (\w+)", text):
        return [f"vorr {name}, {match[1]}, {match[2]}" for name in match.groups()]
    if match := re.match(r"(vcgt\.s16\t\w+), (\w+), #0", text):
        return [f"{match[1]}, {match[2]}, {match[2]}"]
    if match := re.match(r"(v?)(push|pop|ldm|stm)\w*\t.*\{(.*)\}", text):
        move = match[1] + ("ldr" if match[2] in ("pop", "ldm") else "str")
        names = match[3].split(", ")
        if span := re.fullmatch(r"d(\d+)-d(\d+)", match[3]):
            names = [f"d{n}" for n in range(int(span[1]), int(span[2]) + 1)]
        return [f"{move} {name}, [sp]" for name in names]
    return [text]


def cycles(target: Target, texts: list[str]) -> int:
    texts = [part for text in texts for part in modelled(text)]
    done = subprocess.run(
        ["llvm-mca", f"-mtriple={target.triple}", f"-mcpu={target.core}", "-mattr=+neon",
         "-iterations=1", "-all-views=false", "-summary-view"],
        input="top:\n" + "\n".join(texts) + "\n", capture_output=True, text=True, check=False)
    total = re.search(r"Total Cycles: +(\d+)", done.stdout)
    if not total or "error:" in done.stderr:
        sys.exit(f"llvm-mca failed: {done.stderr[:2000]}")
    return int(total[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arch", choices=TARGETS)
    parser.add_argument("program", help="probe.c, linked statically for that machine")
    parser.add_argument("isa", choices=["neon", "scalar"])
    args = parser.parse_args()
    target = TARGETS[args.arch]
    instructions, samples = trace(target, args.program, args.isa)

    by_function: dict[str, list[str]] = defaultdict(list)
    for function, text in instructions:
        by_function[function].append(text)
    rows = {name: texts for name, texts in by_function.items() if len(texts) > samples / 4}
    rows = dict(sorted(rows.items(), key=lambda row: -len(row[1])))
    rows["all"] = [text for _, text in instructions]
    print(f"\nEstimate for each DAC sample: {args.arch}, {args.isa} path")
    print(f"  {'':<20}{'instructions':>14}{target.core + ' cycles':>20}")
    for name, texts in rows.items():
        print(f"  {name:<20}{len(texts) / samples:>14.1f}{cycles(target, texts) / samples:>20.1f}")


if __name__ == "__main__":
    main()
