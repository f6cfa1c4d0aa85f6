"""Write a benchmark market as CSV feeds: `python -m benchmarks.generate NAME FOLDER`.

A name is a size with its options, as in M, L-sent or L-distance-extras, or an awkward shape.
"""

from pathlib import Path

import click

from benchmarks import exports, synthetic
from benchmarks.awkward import SHAPES

_TRANSPORTS = {"lanes", "distance"}
_PREFERENCES = {"oldest", "members"}
_OPTIONS = (
    _TRANSPORTS | _PREFERENCES | {"extras", "lots", "goods", "converted", "sent", "real", "net"}
)
_OPTIONS |= {"capped", "offers", "credit"}


def write_market(name: str, folder: Path) -> None:
    feeds, settings = (SHAPES[name](), "") if name in SHAPES else _synthetic(*name.split("-"))
    if name.endswith("-real"):
        feeds["enterprises"], settings = exports.register(feeds), exports.SETTINGS + settings
        exports.write_exports(feeds.pop("ledger"), folder / "ledger")
    for feed, frame in feeds.items():
        path = folder / f"{feed}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        frame.write_csv(path)
    if settings:
        (folder / "settings.toml").write_text(settings)


def _synthetic(size_name: str, *options: str) -> tuple[synthetic.Feeds, str]:
    if size_name not in synthetic.SIZES or not _OPTIONS.issuperset(options):
        raise click.UsageError(
            f"unknown market; the options are {', '.join(sorted(_OPTIONS))}, "
            f"and the shapes are {', '.join(SHAPES)}"
        )
    size, transport = synthetic.SIZES[size_name], min(_TRANSPORTS & {*options}, default="none")
    feeds = synthetic.market(size, transport, "extras" in options, "lots" in options)
    settings = "".join(f'prefer = "{each}"\n' for each in _PREFERENCES & {*options})
    if "converted" in options:
        feeds, settings = synthetic.in_currencies(feeds), settings + 'settlement_currency = "EUR"\n'
    settings += synthetic.extra_settings(size) if "extras" in options else ""
    settings += synthetic.COLLECTING_SETTINGS if "net" in options else ""
    settings += synthetic.CAPPED_SETTINGS if "capped" in options else ""
    feeds = synthetic.as_offers_and_wants(feeds, size) if "offers" in options else feeds
    feeds = synthetic.as_members_send_it(feeds) if "sent" in options else feeds
    feeds = synthetic.goods_only(feeds, size) if "goods" in options else feeds
    if "credit" in options:
        return synthetic.with_credit(feeds), f'default_currency = "EUR"\n{settings}'
    return feeds, settings


@click.command(help=__doc__)
@click.argument("name")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def generate(name: str, folder: Path) -> None:
    write_market(name, folder)


if __name__ == "__main__":
    generate()
