"""line.py [poll] [download] [empty]: meterbench-cli and its peers on a pseudo-terminal that is paced as a serial line."""

import json
import os
import select
import socket
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Final

HERE: Final = Path(__file__).parent
PROGRAM: Final = str(Path(os.environ.get("CARGO_TARGET_DIR", HERE.parent / "target")) / "release/meterbench-cli")
DEADLINE_SECONDS: Final = 240
ROUNDS: Final = 5
#: Unit 1 is asked for 38 input registers from 320.
POLL: Final = bytes.fromhex("01 04 0140 0026")
#: The parameters that fill them.
POLLED: Final = (
    "clock flow volume_forward volume_reverse v1_total v2_total p1 p2 inputs output output_current status"
    " clock_allowance run_time unpowered_time flowmeter_serial"
)
#: A reply is passed on in pieces, as by a UART's buffer.
PIECE: Final = 16
WRITTEN_SLOTS: Final = 17
#: Unit 1, a СИПУ, is told to erase its hourly journal.
ERASE_HOURS: Final = bytes.fromhex("01 06 000B 0001")


@dataclass(frozen=True)
class Wire:
    """8N1 at this speed."""

    baud: int

    def time_of(self, count: float) -> float:
        return count * 10 / self.baud

    @property
    def silence(self) -> float:
        return 0.00175 if self.baud > 19200 else self.time_of(3.5)


@dataclass(frozen=True)
class Exchange:
    """As the device saw it."""

    request: bytes
    began: float
    ended: float
    #: Both frames, and the silence after each.
    wire_time: float


def wait_until(moment: float) -> None:
    # A sleep overshoots, so the last of the wait is spun.
    time.sleep(max(0.0, moment - time.perf_counter() - 0.0003))
    while time.perf_counter() < moment:
        pass


@contextmanager
def simulated_device(model: str = "adi") -> Iterator[socket.socket]:
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, *f"simulate {model} --listen 127.0.0.1:0 --framing rtu --json --data-dir".split(), folder]
        null = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=null, stdout=subprocess.PIPE, stderr=null) as process:
            try:
                assert process.stdout is not None
                host, port = json.loads(process.stdout.readline())["place"].split(":")
                with socket.create_connection((host, int(port)), timeout=5) as device:
                    device.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    yield device
            finally:
                process.kill()


def framed(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return body + crc.to_bytes(2, "little")


def emptied(request: bytes, reply: bytes) -> bytes:
    """A ring of function 65 shows only its first slots, as a new device's does."""
    if request[1] == 65 and int.from_bytes(request[7:9]) >= WRITTEN_SLOTS:
        return framed(reply[:3] + bytes(reply[2]))
    return reply


def answer(port: int, device: socket.socket, wire: Wire) -> Exchange:
    """The device replies as soon as the standard lets it."""
    began = time.perf_counter()
    request = os.read(port, 512)
    device.sendall(request)
    reply = emptied(request, device.recv(512))
    replying = began + wire.time_of(len(request)) + wire.silence
    ended = began
    for first in range(0, len(reply), PIECE):
        piece = reply[first : first + PIECE]
        wait_until(replying + wire.time_of(first + len(piece)))
        ended = time.perf_counter()
        os.write(port, piece)
    return Exchange(request, began, ended, wire.time_of(len(request) + len(reply)) + 2 * wire.silence)


def serve(command: list[str], device: socket.socket, wire: Wire) -> tuple[list[Exchange], float]:
    """Runs a program with the line for its PORT and an empty FOLDER. Gives what it asked, and how long it ran."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    exchanges = []
    with tempfile.TemporaryDirectory() as folder:
        command = [{"PORT": os.ttyname(theirs), "FOLDER": folder}.get(word, word) for word in command]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                while process.poll() is None and time.perf_counter() - began < DEADLINE_SECONDS:
                    if select.select([ours], [], [], 0.01)[0]:
                        exchanges.append(answer(ours, device, wire))
            finally:
                process.kill()
        took = time.perf_counter() - began
    os.close(ours)
    os.close(theirs)
    if process.returncode != 0:
        sys.exit(f"{command} ended with {process.returncode}")
    return exchanges, took


def meterbench(arguments: str, wire: Wire, model: str = "adi") -> list[str]:
    link = f"--port PORT --baud {wire.baud} --framing rtu --device {model} --unit 1 --json --data-dir FOLDER"
    return [PROGRAM, *arguments.split(), *link.split()]


def polling_ratio(exchanges: list[Exchange], count: int) -> float:
    """From the first poll to the last, which leaves out starting and identifying."""
    polls = exchanges[-count:]
    assert len(polls) == count and all(poll.request.startswith(POLL) for poll in polls)
    return (polls[-1].began - polls[0].began) / sum(poll.wire_time for poll in polls[:-1])


def report(name: str, runs: list[tuple[float, list[Exchange]]], wire: Wire) -> bool:
    """Returns whether the silence between frames was always kept."""
    ratios = sorted(ratio for ratio, _ in runs)
    least = min(after.began - before.ended for _, exchanges in runs for before, after in pairwise(exchanges))
    print(
        f"  {name:10} best {ratios[0]:.3f}, worst {ratios[-1]:.3f} of the wire time; "
        f"shortest silence {least * 1000:.2f} ms of {wire.silence * 1000:.2f}"
    )
    return least >= wire.silence


def poll(device: socket.socket) -> bool:
    kept = True
    with tempfile.TemporaryDirectory() as folder:
        client = f"{folder}/libmodbus_poll"
        flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "libmodbus"], text=True).split()
        subprocess.run(["cc", "-O2", "-o", client, HERE / "libmodbus_poll.c", *flags], check=True)
        for wire, count in [(Wire(9600), 20), (Wire(115_200), 100)]:
            print(f"{count} polls of 38 registers at {wire.baud}, {ROUNDS} times")
            line = ["PORT", str(wire.baud), str(count)]
            commands = {
                "Meterbench": meterbench(f"watch {POLLED} --every 0 --count {count}", wire),
                "libmodbus": [client, *line, str(round(wire.silence * 1e6))],
                "pymodbus": [sys.executable, str(HERE / "pymodbus_poll.py"), *line],
            }
            # In turns, so that a busy spell of the machine falls on all alike.
            rounds = [{name: serve(run, device, wire)[0] for name, run in commands.items()} for _ in range(ROUNDS)]
            for name in commands:
                silent = report(name, [(polling_ratio(one[name], count), one[name]) for one in rounds], wire)
                kept &= silent or name != "Meterbench"
    return kept


def download(device: socket.socket) -> bool:
    wire = Wire(19200)
    runs = [serve(meterbench("archive daily", wire), device, wire) for _ in range(2)]
    print(f"A first download at {wire.baud}, from start to exit: {len(runs[0][0])} requests in {runs[0][1]:.1f} s")
    return report("Meterbench", [(took / sum(one.wire_time for one in asked), asked) for asked, took in runs], wire)


def empty(_: socket.socket) -> bool:
    wire, kept = Wire(115_200), True
    for model in ["ursv-010m", "sipu"]:
        with simulated_device(model) as device:
            if model == "sipu":
                device.sendall(framed(ERASE_HOURS))
                device.recv(512)
            asked, took = serve(meterbench("archive hourly", wire, model), device, wire)
        print(f"A mostly empty archive of {model} at {wire.baud}, from start to exit: {len(asked)} requests in {took:.1f} s")
        kept &= report("Meterbench", [(took / sum(one.wire_time for one in asked), asked)], wire)
    return kept


def main() -> None:
    benchmarks = {"poll": poll, "download": download, "empty": empty}
    names = sys.argv[1:] or list(benchmarks)
    if not benchmarks.keys() >= set(names):
        sys.exit(__doc__)
    with simulated_device() as device:
        if not all([benchmarks[name](device) for name in names]):
            sys.exit("Meterbench shortened the silence between frames.")


if __name__ == "__main__":
    main()
