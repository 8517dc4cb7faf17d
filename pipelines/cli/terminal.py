"""Messages to standard error and results to standard output. Text from filings is only ever shown as text."""

import csv
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Literal, TextIO

if TYPE_CHECKING:
    from rich.console import Console

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MOST_TABLE_ROWS = 1000
_KEY = re.compile(r"\S{0,30}")  # in the first column it stays whole, to be copied
_FIGURE = re.compile(r"-?[\d,.]+%|-?\d{1,3}(,\d{3})+|-?\d+\.\d+")  # already in words, and no id


def console(stderr: bool = False) -> "Console":
    """Rich's console for a stream. Output to a file or a pipe is not wrapped."""
    return _console(stderr, (sys.stderr if stderr else sys.stdout).isatty())


@cache  # a spinner and a bar can share the screen only through one console
def _console(stderr: bool, is_terminal: bool) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=None if is_terminal else 10_000)


def printable(value: object) -> str:
    """The value as text, with control characters replaced."""
    return _CONTROLS.sub("\ufffd", str(value))


def _fitted(text: str, stream: TextIO) -> str:
    """On a terminal, the text with its long lines broken between words. A path stays whole."""
    if not stream.isatty():
        return text
    width = shutil.get_terminal_size().columns

    def broken(line: str) -> str:
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        return textwrap.fill(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)

    return "\n".join(broken(line) if len(line) > width else line for line in text.split("\n"))


def say(message: str) -> None:
    """Prints a message to standard error."""
    print(_fitted(printable(message), sys.stderr), file=sys.stderr, flush=True)


def say_in_a_pipe(message: str) -> None:
    """Prints a message only where there is no terminal to show a progress bar."""
    if not sys.stderr.isatty():
        say(message)


def show(text: str = "") -> None:
    """Prints a result to standard output."""
    print(_fitted(printable(text), sys.stdout))


@contextmanager
def status(title: str) -> Iterator[None]:
    """Shows a spinner on a terminal, and one line anywhere else."""
    if sys.stderr.isatty():
        with console(stderr=True).status(printable(title).replace("[", "\\[")):
            yield
    else:
        say(f"{title}…")
        yield


def cell(value: object) -> str:
    """A value as a table shows it."""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() or abs(value) >= 1e6 else f"{value:.6g}"
    return "" if value is None else printable(value)


def show_table(columns: Sequence[str], rows: Iterable[Sequence[object]], stderr: bool = False) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    shown = list(islice(rows, _MOST_TABLE_ROWS + 1))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(columns):
        is_number = any(type(row[index]) in (int, float, Decimal) for row in shown)
        is_number = is_number or any(_FIGURE.fullmatch(str(row[index])) for row in shown)
        is_key = index == 0 and all(_KEY.fullmatch(cell(row[0])) for row in shown)
        justify: Literal["left", "right"] = "right" if is_number else "left"
        table.add_column(Text(printable(name)), justify=justify, overflow="fold", no_wrap=is_key)
    for row in shown[:_MOST_TABLE_ROWS]:
        table.add_row(*(Text(cell(value)) for value in row))
    output = console(stderr)
    with output.capture() as captured:
        output.print(table)
    print(re.sub(" +\n", "\n", captured.get()), end="", file=output.file)
    if len(shown) > _MOST_TABLE_ROWS:
        say(f"Only the first {_MOST_TABLE_ROWS:,} rows are shown. --format csv gives them all.")


def show_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], output_format: str) -> None:
    if output_format == "table":
        show_table(columns, rows)
    elif output_format == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([*map(_inert, row)] for row in chain([columns], rows))
    else:
        opening = "["
        for row in rows:
            record = json.dumps(dict(zip(columns, map(_plain, row), strict=True)), default=str, ensure_ascii=False)
            print(opening, _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", record), sep="\n", end="")
            opening = ","
        print("[]" if opening == "[" else "\n]")


def _inert(value: object) -> object:
    """A value for CSV. Text that starts like a formula gets an apostrophe, so that no spreadsheet runs it."""
    if isinstance(value, str):
        return ("'" if value.startswith(_FORMULA_STARTS) else "") + printable(value)
    return str(value).lower() if isinstance(value, bool) else value


def _plain(value: object) -> object:
    """A value that JSON can hold."""
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
