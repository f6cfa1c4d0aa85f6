"""The SQL files. A file's name is its table's, and its leading comment is the description."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout keeps it beside the package.
SQL_ROOT = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"

_COMMENT_OR_TEXT = re.compile(r"--.*|'[^']*'")
_KEY = re.compile(r"^-- Key: (.+)", re.MULTILINE)
_SOURCE = re.compile(r"\b(?:(?<!distinct )from|join)\s+(\w+)\b(?![.(])")
_STEP = re.compile(r"\b(\w++)(?: \([\w\s,]*\))? as (?:(?:not )?materialized )?\(")


@dataclass(frozen=True)
class Query:
    name: str
    text: str

    @property
    def description(self) -> str:
        comment = takewhile(lambda line: line.startswith("--"), self.text.splitlines())
        return " ".join(line[2:].strip() for line in comment if not _KEY.match(line))

    @property
    def key(self) -> tuple[str, ...] | None:
        """The columns in which no two rows are alike, if it declares them. `none` declares none."""
        found = _KEY.search(self.text)
        return None if not found else () if found[1] == "none" else tuple(found[1].split(", "))

    @cached_property
    def reads(self) -> frozenset[str]:
        """The tables that it reads. DuckDB's parser agrees, but is far slower at every start."""
        code = _COMMENT_OR_TEXT.sub("", self.text)
        return frozenset(_SOURCE.findall(code)) - frozenset(_STEP.findall(code))


@cache
def query(path: str) -> Query:
    """The file at `path` under the SQL folder, without its suffix."""
    file = SQL_ROOT / f"{path}.sql"
    return Query(file.stem, file.read_text(encoding="utf-8"))


@cache
def queries(folder: str) -> tuple[Query, ...]:
    """The queries in and below one folder, each after those that it reads."""
    files = sorted(file.relative_to(SQL_ROOT) for file in (SQL_ROOT / folder).rglob("*.sql"))
    found = {file.stem: _query_in(file) for file in files}
    if twins := [file for file in files if found[file.stem] is not _query_in(file)]:
        raise ValueError(f"{twins[0]} has the name of another file under {folder}")
    needs = {name: sorted(each.reads & found.keys()) for name, each in found.items()}
    return tuple(found[name] for name in TopologicalSorter(needs).static_order())


def _query_in(file: Path) -> Query:
    return query(file.with_suffix("").as_posix())
