"""Prints the user guide as one HTML page, with its pictures inside."""

import base64
import re
import sys
from pathlib import Path

import markdown

DOCS = Path(__file__).parent.parent / "docs"
STYLE = """body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1b1f24 }
img { max-width: 100%; border: 1px solid #cdd3db } table { border-collapse: collapse }
td, th { border: 1px solid #cdd3db; padding: .3rem .6rem; text-align: left; vertical-align: top }
pre { background: #f1f3f6; padding: .6rem; overflow-x: auto }"""


def inline(source: re.Match[str]) -> str:
    return f'src="data:image/png;base64,{base64.b64encode((DOCS / source[1]).read_bytes()).decode()}"'


def slug(heading: str, separator: str) -> str:
    """The anchors that the Markdown's own links use."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", separator)


def main() -> None:
    text = (DOCS / "guide.ru.md").read_text(encoding="utf-8")
    body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"], extension_configs={"toc": {"slugify": slug}})
    body = re.sub(r'src="([^"]+\.png)"', inline, body)
    page = f'<!doctype html><html lang="ru"><meta charset="utf-8"><title>Meterbench</title><style>{STYLE}</style>{body}</html>'
    sys.stdout.buffer.write(page.encode())


if __name__ == "__main__":
    main()
