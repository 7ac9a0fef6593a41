"""Prints the licence notices of the fonts, and of every crate that is linked for the target given as the argument."""

import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
NOTICE_NAMES = ("licen", "copying", "notice", "unlicense", "copyright")
RULE = "\n" + "=" * 78 + "\n"


@dataclass(frozen=True, order=True)
class Crate:
    title: str
    folder: Path


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked(target: str) -> list[Crate]:
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    wanted = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    crates = []
    for package in json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]:
        name = f"{package['name']} v{package['version']}"
        if name in wanted and package["source"]:
            credit = "; ".join(filter(None, [package["license"], ", ".join(package["authors"]), package["repository"]]))
            crates.append(Crate(f"{name}: {credit}", Path(package["manifest_path"]).parent))
    return sorted(crates)


def main() -> None:
    # Many crates carry the same text, which is printed once.
    users: defaultdict[str, list[str]] = defaultdict(list)
    for crate in linked(sys.argv[1]):
        files = [path for path in sorted(crate.folder.iterdir()) if path.is_file() and path.name.lower().startswith(NOTICE_NAMES)]
        texts = [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]
        for text in texts or ["These crates name their licences above and carry no file of them; the texts stand elsewhere in this document."]:
            users[text].append(crate.title)
    fonts = (ROOT / "assets" / "fonts" / "LICENSES.txt").read_text(encoding="utf-8")
    opening = "Meterbench contains the work of others, under the licences below. It also contains SQLite, which is in the public domain,\nand the Rust standard library (MIT OR Apache-2.0)."
    sections = ["\n".join(titles) + "\n\n" + text for text, titles in users.items()]
    sys.stdout.buffer.write((RULE.join([opening, fonts, *sections]) + "\n").encode())


if __name__ == "__main__":
    main()
