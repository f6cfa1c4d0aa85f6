"""The command line's progress: what the stages say, without Dagster's own events."""

import logging

import dagster as dg

from pipelines.terminal import tell


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_news = record.levelno in (logging.INFO, logging.WARNING)
        if is_news and not getattr(record, "dagster_event", None):
            tell(vars(record)["dagster_meta"]["orig_message"])


@dg.logger
def console(_: dg.InitLoggerContext) -> logging.Logger:
    logger = logging.Logger("barter")
    logger.addHandler(_Progress())
    return logger
