"""Running meterbench-cli, and the pseudo-terminals and loopback sockets that join it to another program."""

import json
import os
import select
import subprocess
import tempfile
import threading
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

LOOPBACK: Final = "127.0.0.1"
DEADLINE_SECONDS: Final = 60
PROGRAM: Final = os.environ.get("METERBENCH_CLI", str(Path(__file__).parents[2] / "target/debug/meterbench-cli"))


@contextmanager
def started(line: str) -> Iterator["subprocess.Popen[str]"]:
    """The command line with these arguments and an empty data folder. It is stopped on leaving."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, *line.split(), "--json", "--yes", "--lang", "en", "--data-dir", folder]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, encoding="utf-8") as process:
            # Reading a line of its output has no deadline of its own.
            watchdog = threading.Timer(DEADLINE_SECONDS, process.kill)
            watchdog.start()
            try:
                yield process
            finally:
                watchdog.cancel()
                process.kill()


def result(process: "subprocess.Popen[str]") -> Any:
    """What it printed, once it has succeeded."""
    out, err = process.communicate()
    if process.returncode != 0:
        raise AssertionError(f"{process.args!r} ended with {process.returncode}: {err}")
    return json.loads(out)


@contextmanager
def relay(one: int, other: int) -> Iterator[None]:
    """Copies bytes both ways between two file descriptors, until either ends."""
    done = threading.Event()

    def copy() -> None:
        while not done.is_set():
            for source in select.select([one, other], [], [], 0.05)[0]:
                data = os.read(source, 4096)
                if not data:
                    return
                os.write(other if source == one else one, data)

    thread = threading.Thread(target=copy)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def null_modem() -> Iterator[tuple[str, str]]:
    """The names of two pseudo-terminals, each of which receives what the other sends."""
    ends = [os.openpty(), os.openpty()]
    try:
        for _, port in ends:
            tty.setraw(port)
        with relay(ends[0][0], ends[1][0]):
            yield os.ttyname(ends[0][1]), os.ttyname(ends[1][1])
    finally:
        for end in ends:
            for descriptor in end:
                os.close(descriptor)
