"""Writing to a terminal. Users' text must not be able to move its cursor."""

import re
from collections.abc import Sequence
from decimal import Decimal

import click

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(*lines: str) -> None:
    click.echo(_visible("\n".join(lines)))


def tell(news: str) -> None:
    """Progress goes to standard error."""
    click.echo(_visible(news), err=True)


def warn(lines: Sequence[str]) -> None:
    for line in lines:
        tell(line if line.startswith(" ") else f"warning: {line}")  # a draft is there to be copied


def complain(message: str) -> None:
    tell(f"error: {message.rstrip()}")


def as_text(value: object) -> str:
    """What JSON has no form for. An amount never has an exponent."""
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned columns, with numbers on the right."""
    columns = []
    for n, header in enumerate(headers):
        values = [row[n] for row in rows]
        cells = [header, *_cells(values)]
        width = max(map(len, cells))
        is_numeric = any(type(value) in (int, float, Decimal) for value in values)
        padded = [cell.rjust(width) if is_numeric else cell.ljust(width) for cell in cells]
        columns.append([padded[0], "-" * width, *padded[1:]])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _cells(values: Sequence[object]) -> list[str]:
    """A column of decimals shows two places, or as many as any of its values needs."""
    fractions = (f"{v:f}".partition(".")[2] for v in values if isinstance(v, Decimal))
    places = max((max(len(f.rstrip("0")), min(len(f), 2)) for f in fractions), default=0)
    return [
        f"{value:,.{places}f}"
        if isinstance(value, Decimal)
        else ("" if value is None else str(value).replace("\n", r"\n"))
        for value in values
    ]


def _visible(text: str) -> str:
    return _CONTROL.sub(lambda match: " " if match[0] == "\t" else repr(match[0])[1:-1], text)
