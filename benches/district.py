"""`collect` on many lines and on many callers: python3 benches/district.py [lines | callers] [COUNT]

Simulated meters answer through a relay that holds each reply back, as a distant link does. Linux only.
"""

import asyncio
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

PROGRAM: Final = os.environ.get("METERBENCH_CLI", str(Path(__file__).parents[1] / "target/release/meterbench-cli"))
LOOPBACK: Final = "127.0.0.1"
MODEL: Final = os.environ.get("METERBENCH_MODEL", "ursv-020")
DELAY_SECONDS: Final = 0.15


@dataclass
class Collected:
    seconds: float
    peak_megabytes: float
    devices: list[Any]


class Relay:
    """Passes connections on to a port of this computer, and delays one direction."""

    def __init__(self, port: int, delay_replies_from_target: bool) -> None:
        self.port = port
        self.delay_replies_from_target = delay_replies_from_target
        self.open = 0
        self.max_open = 0

    async def start(self) -> int:
        server = await asyncio.start_server(self.serve, LOOPBACK, 0, backlog=1024)
        return int(server.sockets[0].getsockname()[1])

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.open += 1
        self.max_open = max(self.max_open, self.open)
        try:
            far_reader, far_writer = await asyncio.open_connection(LOOPBACK, self.port)
            delayed = self.delay_replies_from_target
            await asyncio.gather(copy(reader, far_writer, not delayed), copy(far_reader, writer, delayed))
        except ConnectionError:
            writer.close()
        finally:
            self.open -= 1


async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delayed: bool) -> None:
    while data := await reader.read(4096):
        await asyncio.sleep(DELAY_SECONDS if delayed else 0)
        writer.write(data)
    writer.close()


def start(stack: ExitStack, folder: str, line: str) -> "subprocess.Popen[str]":
    command = [PROGRAM, *line.split(), "--json", "--lang", "en", "--data-dir", folder]
    with open(f"{folder}/{line.split()[0]}.log", "w") as log:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, text=True)
    stack.callback(process.kill)
    return process


def start_collect(stack: ExitStack, lines: list[str]) -> tuple["subprocess.Popen[str]", Path]:
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    Path(folder, "site.ron").write_text(f"(version: 2, lines: [{', '.join(lines)}])")
    return start(stack, folder, f"collect {folder}/site.ron --wait 600"), Path(folder, "collect.log")


def finish(process: "subprocess.Popen[str]", began: float) -> Collected:
    assert process.stdout is not None
    devices = json.load(process.stdout)["devices"]
    usage = os.wait4(process.pid, 0)[2]
    incomplete = [device for device in devices if not device["complete"]]
    assert not incomplete, incomplete[:3]
    return Collected(time.monotonic() - began, usage.ru_maxrss * 1024 / 1e6, devices)


def meter(serial: int) -> str:
    return f'(model: "{MODEL}", address: Unit(1), serial: {serial})'


async def collect_lines(count: int) -> Collected:
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        lines = []
        for serial in range(1, count + 1):
            simulator = start(stack, folder, f"simulate {MODEL} --unit 1 --serial {serial} --listen {LOOPBACK}:0")
            assert simulator.stdout is not None
            port = int(json.loads(simulator.stdout.readline())["place"].split(":")[1])
            relay = await Relay(port, True).start()
            lines.append(f'(endpoint: Tcp("{LOOPBACK}:{relay}"), devices: [{meter(serial)}])')
        began = time.monotonic()
        return await asyncio.to_thread(finish, start_collect(stack, lines)[0], began)


async def lines(count: int) -> None:
    one = await collect_lines(1)
    many = await collect_lines(count)
    print(f"1 line: {one.seconds:.1f} s; {count} lines: {many.seconds:.1f} s, {many.seconds / one.seconds:.2f} times")


async def callers(count: int) -> None:
    with ExitStack() as stack:
        pairs = [f'(model: "ast", address: Unit(245), serial: {2 * n + 1}), {meter(2 * n + 2)}' for n in range(count)]
        process, log = start_collect(stack, [f'(endpoint: Listen("{LOOPBACK}:0"), devices: [{", ".join(pairs)}])'])
        while not (announced := re.search(r":(\d+)", log.read_text())):
            await asyncio.sleep(0.1)
        relay = Relay(int(announced[1]), False)
        call = f"--call {LOOPBACK}:{await relay.start()} --copies {count}"
        began = time.monotonic()
        start(stack, stack.enter_context(tempfile.TemporaryDirectory()), f"simulate ast {MODEL} --unit 1 --serial 1 {call}")
        result = await asyncio.to_thread(finish, process, began)
    records = sorted(device["new"] for device in result.devices if device["device"] == MODEL)
    print(f"{count} callers, {relay.max_open} at once: {result.seconds:.1f} s, peak {result.peak_megabytes:.0f} MB")
    print(f"every archive complete; {records[0]} to {records[-1]} records a meter")


if __name__ == "__main__":
    for name, benchmark, usual in [("lines", lines, 12), ("callers", callers, 200)]:
        if sys.argv[1:2] in ([], [name]):
            asyncio.run(benchmark(int(sys.argv[2]) if sys.argv[2:] else usual))
