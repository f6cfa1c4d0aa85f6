"""Debian's servers on loopback, each in a temporary folder, for as long as they are needed."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

PATIENCE_SECONDS = 600

Command = Sequence[str | Path]


@contextmanager
def postgres(root: Path) -> Iterator[str]:
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    data, port = root / "postgres", free_port()
    data.mkdir()
    owner: dict[str, Any] = {}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root
        owner = {"user": "postgres"}
        root.chmod(0o711)
        shutil.chown(data, "postgres")
    create: Command = [programs / "initdb", "-D", data, "-U", "barter", "--auth", "trust"]
    subprocess.run(create, cwd=root, check=True, capture_output=True, **owner)
    serve: Command = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", ""]
    with service(root, "postgres", serve, **owner):
        is_ready: Command = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", port]
        wait_for(lambda: subprocess.run(is_ready).returncode == 0, "PostgreSQL to start")
        yield f"postgresql://barter@127.0.0.1:{port}/postgres"


@contextmanager
def mariadb(root: Path) -> Iterator[str]:
    port = free_port()
    own: Command = ["--no-defaults", f"--datadir={root / 'mariadb'}", f"--user={getpass.getuser()}"]
    create: Command = ["mariadb-install-db", *own, "--auth-root-authentication-method=normal"]
    subprocess.run(create, cwd=root, check=True, capture_output=True)
    place = "--bind-address=127.0.0.1", f"--port={port}", f"--socket={root / 'mariadb.sock'}"
    with service(root, "mariadb", ["/usr/sbin/mariadbd", *own, *place]):
        wait_for(lambda: "ready for connections" in log_of(root, "mariadb"), "MariaDB to start")
        yield f"mariadb://root@127.0.0.1:{port}/test"


@contextmanager
def redis(root: Path) -> Iterator[str]:
    port = free_port()
    with service(
        root, "redis", ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    ):
        wait_for(lambda: "Ready to accept" in log_of(root, "redis"), "Redis to start")
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def service(root: Path, name: str, command: Command, **options: Any) -> Iterator[None]:
    with (root / f"{name}.log").open("w") as log:
        process = subprocess.Popen(
            command, cwd=root, stdout=log, stderr=log, start_new_session=True, **options
        )
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT if name == "postgres" else signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def log_of(root: Path, name: str) -> str:
    return (root / f"{name}.log").read_text()


def free_port() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return str(probe.getsockname()[1])


def wait_for(is_done: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_done():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.5)
