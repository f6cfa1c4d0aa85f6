"""What the service asks of the Dagster that runs beside it."""

import datetime as dt
import json
import urllib.request
from dataclasses import dataclass
from typing import Any

import dagster as dg

from barter_core.errors import Refused
from pipelines.alerts.watching import cause_of
from pipelines.jobs import NIGHTLY_JOB
from pipelines.market import NIGHT_TAG, OUT_TAG, MarketFolders
from pipelines.triggers import TRIGGERS

LOCATION = "pipelines.definitions"

_PATIENCE_SECONDS = 120
_RELOAD = """mutation($name: String!) {
  reloadRepositoryLocation(repositoryLocationName: $name) { __typename }
}"""
_NIGHTS = """query($job: PipelineSelector!) {
  pipelineOrError(params: $job) { ... on Pipeline { partitionKeysOrError { partitionKeys } } }
}"""
_LAUNCH = """mutation($run: ExecutionParams!) {
  launchRun(executionParams: $run) { __typename ... on Error { message } }
}"""


@dataclass(frozen=True)
class RunWithoutPlan:
    """The latest run, if it has failed or is still going."""

    night: str
    url: str
    failure: str | None


@dataclass(frozen=True)
class Dagster:
    market: MarketFolders
    instance: dg.DagsterInstance
    url: str

    def run_without_plan(self) -> RunWithoutPlan | None:
        own = dg.RunsFilter(tags={OUT_TAG: str(self.market.store.root)})
        for run in self.instance.get_runs(own, limit=1):
            if run.is_failure or not run.is_finished:
                failure = cause_of(self.instance, run) if run.is_failure else None
                url = f"{self.url}/runs/{run.run_id}"
                return RunWithoutPlan(run.tags.get(NIGHT_TAG, ""), url, failure)
        return None

    def has_trigger(self) -> bool:
        states = self.instance.all_instigator_state()
        return any(each.is_running and each.instigator_name in TRIGGERS for each in states)

    def launch(self, night: dt.date) -> None:
        place = {"repositoryLocationName": LOCATION, "repositoryName": "__repository__"}
        job = self._ask(_NIGHTS, job=place | {"pipelineName": NIGHTLY_JOB})
        if str(night) not in job.get("partitionKeysOrError", {}).get("partitionKeys", ()):
            raise Refused(f"Dagster does not offer {night}: it is before first_night, or to come")
        tags = {NIGHT_TAG: night, OUT_TAG: self.market.store.root}
        run = {
            "selector": place | {"jobName": NIGHTLY_JOB},
            "executionMetadata": {
                "tags": [{"key": key, "value": str(v)} for key, v in tags.items()]
            },
        }
        if (answer := self._ask(_LAUNCH, run=run))["__typename"] != "LaunchRunSuccess":
            raise Refused(f"Dagster has not launched the run: {answer.get('message', answer)}")

    def reload(self) -> None:
        self._ask(_RELOAD, name=LOCATION)

    def _ask(self, query: str, **variables: object) -> Any:
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(
            f"{self.url}/graphql", body, {"Content-Type": "application/json"}
        )
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with without_proxy.open(request, timeout=_PATIENCE_SECONDS) as response:
                [answer] = json.load(response)["data"].values()
        except OSError:
            raise Refused("Dagster does not answer. It needs a moment after a start.") from None
        return answer
