"""Rows of a list of goods that may not add to the others: those of the other side, of an earlier
count, or of a second copy."""

import polars as pl

from barter_core.feeds.advice import as_toml
from barter_core.feeds.batch import Batch, in_file
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.guessing.unknown_columns import FEW_WORDS
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.questions import Choice
from barter_core.feeds.vocabulary.catalog import has_word, key_of, other_side_keys


def doubt_other_side(sample: Sample) -> None:
    """Offers may have a column that says "Buy", or one that is headed "Quantity wanted"."""
    others, file = other_side_keys(sample.feed), sample.file
    for position in sample.positions("quantity", "price"):
        title = sample.names[position]
        if has_word(title, others) and sample.rank(position) is not Rank.SET:
            cause = f'"{title}" does not fit {sample.feed}, so the file may be misplaced'
            role = file.layout.roles[position] or "quantity"
            file.ask("column", cause, title, file.placing(role, position, "it is right here"))
    for position in sample.unknown.copy():
        texts, title = sample.texts(position), sample.names[position]
        if len(texts) <= FEW_WORDS and (found := [t for t in texts if key_of(t) in others]):
            rest = [text for text in texts if text not in found]
            kept = [Choice(f"only.{as_toml(title)}", rest, "only these rows count")] if rest else []
            cause = f'"{title}" has "{found[0]}", which does not fit {sample.feed}'
            file.ask("column", cause, title, *kept, file.ignoring(position))
            sample.explain(position)


def doubt_repeats(batch: Batch) -> None:
    if batch.feed != "inventory":
        others = other_side_keys(batch.feed)
        is_heading = batch.text("quantity").is_null() & pl.col("good").is_not_null()
        for number, line, text in batch.rows.filter(is_heading)["file_no", "line", "good"].rows():
            if key_of(text) in others:
                cause = f'the heading "{text}" does not fit {batch.feed}; give its rows a file'
                batch.files[number].refuse("levels", cause, line)
        row = pl.struct("file_no", "given")
        batch.add(is_repeat=~row.is_first_distinct() & batch.text("quantity").is_not_null())
        for file, found in batch.found(pl.col("is_repeat")):
            cause = f"a row is there twice, and counts twice, on {found.lines}"
            file.warn("copy", cause, found.line)
    is_foreign = batch.each(lambda file: not file.header.is_native)
    if not batch.mask(is_foreign).any():
        return
    if batch.columns("as_of"):
        place = pl.struct("file_no", "enterprise", "good", *batch.columns("site", "lot"))
        batch.add(is_recounted=pl.col("as_of").n_unique().over(place) > 1)
        for file, found in batch.found(pl.col("is_recounted"), good=pl.col("good")):
            title = file.title("as_of")
            file.ask(
                "repeats",
                f'"{found.first[0]}" has rows for several of "{title}", which may be counts of the '
                "same stock. If they are, export only the latest",
                title,
                file.ignoring(file.projection.positions["as_of"], remark="the rows add up"),
                line=found.line,
            )
    given, half = pl.col("given"), pl.len() // 2
    is_twice = in_file((given.head(half) == given.tail(half)).all() & (pl.len() % 2 == 0))
    batch.add(is_twice=is_twice & in_file(pl.col("good").n_unique() > 1))
    for file, found in batch.found(is_foreign & pl.col("is_twice")):
        file.refuse("copy", "has all its rows twice; export it again", found.line)
