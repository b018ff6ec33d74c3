#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Finds checks that cannot fail in shell scripts, beyond those that shellcheck finds.

usage: unfailing.py SCRIPT...
A statement whose status is meant to be lost says why in a comment: "# unchecked: ...".
"""
import re
import sys
from collections.abc import Iterator

TOKEN = re.compile(r"""
    (?P<comment>(?<![^\s;])\#[^\n]*)
  | (?<!<)<<-?\s*['"]?(?P<heredoc>[A-Z]+)['"]?
  | \$'(?:\\.|[^'])*' | '[^']*' | \\. | .
""", re.X | re.S)
SCRIPT_FOLLOWS = re.compile(r"(\.sh|/command)\b")
CONDITION = re.compile(r"(if|elif|while|until|for)\b")
# "a && b" as a short "if", where b is no check.
NO_CHECK = re.compile(r"&& *((exit|return|continue|break|shift)\b[^&]*|\w+=\S*)$")

# These look at a statement with its quoted text, but not its substitutions, taken out.
EVERYWHERE = {
    r"\bfor \w+ in \$\(": "a failed command makes this a loop over nothing",
}
IN_TESTS = {
    r"(?<!\|)\| *grep -\w*q": "grep -q can break the pipe: send its output to /dev/null",
    r'\[ -z "?\$\(': "a failed command is empty too: assign its output first",
    r"\b(diff|cmp)\b.*<\((?!echo|printf).*<\((?!echo|printf)":
        "two failed commands are equal: write their output to files",
}


def statements(text: str, line: int = 1) -> Iterator[tuple[int, str, str]]:
    """Each statement's line, its code, and its code outside all brackets."""
    code = outer = heredoc = ""
    nesting: list[str] = []
    start, at, excused, is_script = line, 0, False, False
    while token := TOKEN.match(text, at):
        word, quoted = token[0], nesting[-1:] == ['"']
        if quoted and word[0] != "\\":
            word = word[0]
        at += len(word)
        line += word.count("\n")
        if word == '"':
            nesting = nesting[:-1] if quoted else nesting + [word]
        elif quoted:
            if not text.startswith("$(", at - 1):
                continue
            word, at = "$(", at + 1
            nesting.append("(")
        elif token["comment"]:
            excused |= "# unchecked: " in word
            continue
        elif token["heredoc"]:
            heredoc, is_script = token["heredoc"], bool(SCRIPT_FOLLOWS.search(code))
        elif word == "(" or word == "[" and text[at:at + 2] == "[ ":
            nesting.append(word)
        elif word == ")" and nesting[-1:] == ["("] or text[at - 3:at] == " ]]" and nesting:
            nesting.pop()
        elif word == "\\\n":
            word = " "
        elif len(word) > 1:
            word = "_"
        if word == "\n" and heredoc:
            end = re.compile(rf"^\t*{heredoc}$", re.M).search(text, at)
            body = text[at:end.end() if end else None]
            if is_script:
                yield from statements(body, line)
            at, line, heredoc = at + len(body), line + body.count("\n"), ""
        if word in "\n;" and not nesting and not code.rstrip().endswith(("|", "&&")):
            if code.strip() and not excused:
                yield start, " ".join(code.split()), " ".join(outer.split())
            excused &= not code.strip()
            code, outer, start = "", "", line
        else:
            code += word
            outer += "" if nesting else word


def faults(path: str) -> Iterator[tuple[int, str]]:
    with open(path, encoding="utf-8") as file:
        found = list(statements(file.read()))
    is_test = re.search(r"selftests/(?!vm/)\w+/", path)
    for (line, code, outer), following in zip(found, found[1:] + [(0, "", "")]):
        for pattern, message in (EVERYWHERE | (IN_TESTS if is_test else {})).items():
            if re.search(pattern, code):
                yield line, message
        outer = re.sub(r"^(\w+\) )?((then|do|else|\{) )*", "", outer)
        last = outer.split("||")[-1].strip()
        if CONDITION.match(outer):
            continue
        if "&&" in last and not NO_CHECK.search(last):
            yield line, 'set -e ignores a failure before "&&": make two statements'
        if last.startswith("! "):
            yield line, 'set -e ignores "!": use expect_status, or add "|| fail"'
        if is_test and outer.endswith(" &") and "$!" not in following[1]:
            yield line, "nothing can wait for this job: keep its $! on the next line"


def main() -> bool:
    found = [f"{path}:{line}: {message}" for path in sys.argv[1:] for line, message in faults(path)]
    for fault in found:
        print(fault)
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
