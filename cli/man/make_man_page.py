"""Makes the man page from its template and from the program's own tables.

Usage: make_man_page.py TEMPLATE NORPROG SCDOC OUTPUT
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import dedent
from typing import Any

Entry = dict[str, Any]


def escaped(text: str) -> str:
    """One line that scdoc takes as plain text, but for `code`, which becomes bold."""
    text = re.sub(r"([\\*_])", r"\\\1", text)
    text = re.sub(r"^([-#|\[\];])", r"\\\1", text)
    return re.sub(r"`([^`]+)`", r"*\1*", text)


def literal(lines: list[str]) -> list[str]:
    return ["```", *(line.replace("\\", "\\\\") for line in lines), "```"]


def paragraphs(text: str) -> Iterator[list[str]]:
    """Indented lines are a table, and keep their layout."""
    for block in text.split("\n\n"):
        for is_table, lines in groupby(block.splitlines(), lambda line: line.startswith(" ")):
            # On one line, since roff would take a line that starts with ".gz" for a request.
            yield (literal(dedent("\n".join(lines)).splitlines()) if is_table
                   else [escaped(" ".join(lines))])


def item(title: str, parts: list[list[str]]) -> str:
    bodies = ("\n".join("\t" + line for line in lines) for lines in parts if lines)
    return title + "\n" + "\n\n".join(bodies)


def sentence(text: str) -> list[str]:
    return [escaped(text[0].upper() + text[1:] + ".")]


def command_item(command: Entry) -> str:
    options = ", ".join(f"*--{name}*" for name in command["options"])
    return item(f"*{command['name']}* {escaped(command['arguments'] or '')}".rstrip(), [
        sentence(command["summary"]),
        *paragraphs(command["description"] or ""),
        [f"Options: {options}."] if options else [],
        literal(["$ " + line for line in command["example"].splitlines()]),
    ])


def option_item(option: Entry) -> str:
    letter = f"*-{option['letter']}*, " if option["letter"] else ""
    return item(f"{letter}*--{option['name']}* {escaped(option['value'] or '')}".rstrip(),
                [sentence(option["help"])])


def main(template: str, norprog: str, scdoc: str, output: str) -> None:
    tables = json.loads(subprocess.check_output([Path(norprog).absolute(), "--json", "--help"]))
    options = tables["options"]
    sections = {
        "COMMANDS": map(command_item, tables["commands"]),
        "GENERAL_OPTIONS": (option_item(each) for each in options if each["general"]),
        "COMMAND_OPTIONS": (option_item(each) for each in options if not each["general"]),
    }
    source = re.sub(r"^@(\w+)@$", lambda marker: "\n\n".join(sections[marker[1]]),
                    Path(template).read_text(encoding="utf-8"), flags=re.MULTILINE)
    Path(output).write_bytes(subprocess.check_output([scdoc], input=source.encode()))


if __name__ == "__main__":
    main(*sys.argv[1:])
