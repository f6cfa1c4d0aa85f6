"""Telling the operator's webhook that a night has failed."""

import json
import logging
import urllib.request

import dagster as dg

from barter_core.errors import Refused
from barter_core.settings import load_settings
from pipelines.market import Market

_TIMEOUT_SECONDS = 10


def failure_hook(market: Market) -> dg.HookDefinition:
    @dg.failure_hook(name="post_failure_to_webhook")
    def hook(context: dg.HookContext) -> None:
        run = context.instance.get_run_by_id(context.run_id)
        assert run is not None
        error = context.op_exception
        cause = getattr(error, "description", None) or str(error and (error.__cause__ or error))
        post_failure(market, run, cause, context.log)

    return hook


def post_failure(market: Market, run: dg.DagsterRun, cause: str, log: logging.Logger) -> None:
    """A webhook that is down is logged, and never hides the failure that it was to report."""
    try:
        operations = load_settings(market.input_folder).operations
    except Refused:  # the settings may be what broke the run
        operations = market.operations
    if operations.webhook_url is None:
        return
    night, name = run.tags.get("dagster/partition"), market.name or market.input_folder.name
    body = {
        "text": f"Barter: the run of {night} for {name} failed. {cause}",
        "market": name,
        "date": night,
        "run_id": run.run_id,
        "cause": cause,
    }
    headers = {"Content-Type": "application/json"}
    request = urllib.request.Request(operations.webhook_url, json.dumps(body).encode(), headers)
    try:
        urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS).close()
    except OSError as error:
        log.warning(f"The failure could not be posted to the webhook: {error}")
