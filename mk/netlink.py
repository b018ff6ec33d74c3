# SPDX-License-Identifier: GPL-2.0-only
"""usage: netlink.py LINUX

Writes the netlink header, policies and operations from uapi/sbdpd.yaml, with the generator in the
kernel source LINUX. Run it from the top of the tree.
"""
import hashlib
import importlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

SPEC = "uapi/sbdpd.yaml"
SUMS = "mk/netlink.sha256"
UAPI_HEADER = "uapi/linux/sbdpd.h"
KERNEL_HEADER = "kernel/netlink_gen.h"
KERNEL_SOURCE = "kernel/netlink_gen.c"

yaml = importlib.import_module("yaml")


def generate(linux: Path, spec: dict[str, Any], mode: str, output: str) -> str:
    """The generator wants a spec in a tree with a MAINTAINERS file, and its schema above it."""
    licence = Path(SPEC).read_text().partition("\n")[0]
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        staged, written = tree / SPEC, tree / Path(output).name
        (tree / "MAINTAINERS").touch()
        shutil.copy(linux / "Documentation/netlink" / f"{spec['protocol']}.yaml", tree)
        staged.parent.mkdir()
        staged.write_text(f"{licence}\n{yaml.safe_dump(spec, sort_keys=False)}")
        subprocess.run([sys.executable, "-B", linux / "tools/net/ynl/ynl-gen-c.py",
                        "--spec", staged, "--mode", mode, "-o", written,
                        "--header" if output.endswith(".h") else "--source"], check=True)
        return written.read_text()


def take_binary_limits(spec: dict[str, Any]) -> dict[str, int]:
    """Linux 6.12's generator has yet to implement max-len for a binary attribute."""
    return {
        f"sbdpd-a-{group['name']}-{attribute['name']}".upper().replace("-", "_"):
            attribute["checks"].pop("max-len")
        for group in spec["attribute-sets"] for attribute in group["attributes"]
        if attribute["type"] == "binary" and "max-len" in attribute.get("checks", {})
    }


def put_binary_limits(source: str, limits: dict[str, int]) -> str:
    for name, limit in limits.items():
        source, count = re.subn(rf"(\[{name}\] = ).*",
                                rf"\1{{ .type = NLA_BINARY, .len = {limit}, }},", source)
        if not count:
            sys.exit(f"netlink.py: the generator wrote no policy for {name}")
    return source


def main(linux: Path) -> None:
    spec = yaml.safe_load(Path(SPEC).read_text())
    texts = {UAPI_HEADER: generate(linux, spec, "uapi", UAPI_HEADER)}

    # The generator would make their table static, out of reach of the family in message.c.
    del spec["mcast-groups"]
    limits = take_binary_limits(spec)
    texts[KERNEL_HEADER] = generate(linux, spec, "kernel", KERNEL_HEADER)
    texts[KERNEL_SOURCE] = put_binary_limits(generate(linux, spec, "kernel", KERNEL_SOURCE), limits)
    for name, text in texts.items():
        Path(name).write_text(text)

    # Staleness is judged by these, because the generator's output changes between point releases.
    Path(SUMS).write_text("".join(
        f"{hashlib.sha256(Path(name).read_bytes()).hexdigest()}  {name}\n"
        for name in [SPEC, "mk/netlink.py", *texts]))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
