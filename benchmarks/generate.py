"""Write a benchmark market as CSV feeds: `python -m benchmarks.generate NAME FOLDER`.

A name is a size with its options, as in M, L-lanes or L-distance-extras, or an awkward shape.
"""

import re
from pathlib import Path

import click

from benchmarks import synthetic
from benchmarks.awkward import SHAPES


@click.command(help=__doc__)
@click.argument("name")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def generate(name: str, folder: Path) -> None:
    settings = ""
    if name in SHAPES:
        feeds = SHAPES[name]()
    elif match := re.fullmatch(r"(S|M|L|XL)(?:-(lanes|distance))?(-extras)?", name):
        size, extras = synthetic.SIZES[match[1]], bool(match[3])
        feeds = synthetic.market(size, match[2] or "none", extras)
        settings = synthetic.extra_settings(size) if extras else ""
    else:
        raise click.UsageError(f"unknown market {name}; the shapes are {', '.join(SHAPES)}")
    for feed, frame in feeds.items():
        path = folder / f"{feed}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        frame.write_csv(path)
    if settings:
        (folder / "settings.toml").write_text(settings)


if __name__ == "__main__":
    generate()
