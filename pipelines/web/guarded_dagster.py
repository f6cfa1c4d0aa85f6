"""`dagster dev`, with its web server behind the guard: run this module with `dev`.

Dagster has no setting for a middleware. So `dev` is made to start this module in place of its web
server, which then hands Uvicorn the guarded application. The service's test proves that it does.
"""

import sys
from typing import Any

from pipelines.web.guard import guarded

_WEB_SERVER, _ITSELF = "dagster_webserver", "pipelines.web.guarded_dagster"


def _dev() -> None:
    from dagster._cli import dev, main

    start = dev.open_ipc_subprocess  # type: ignore[attr-defined]

    def start_guarded(command: list[str], **options: Any) -> Any:
        return start([_ITSELF if word == _WEB_SERVER else word for word in command], **options)

    vars(dev)["open_ipc_subprocess"] = start_guarded
    main()  # type: ignore[no-untyped-call]


def _web_server() -> None:
    import uvicorn
    from dagster_webserver.cli import main

    run = uvicorn.run
    vars(uvicorn)["run"] = lambda app, **options: run(guarded(app), **options)
    main()  # type: ignore[no-untyped-call]


if __name__ == "__main__":
    (_dev if sys.argv[1:2] == ["dev"] else _web_server)()
