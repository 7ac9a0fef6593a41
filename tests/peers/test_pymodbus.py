"""meterbench-cli reads and writes a pymodbus server that holds literal АДИ registers."""

import asyncio
import re
import socket
import threading
import unittest
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any, Final

from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from adi_registers import REGISTERS, VALUES, words
from wiring import DEADLINE_SECONDS, LOOPBACK, null_modem, relay, result, started

FRAMINGS: Final = {"rtu": FramerType.RTU, "ascii": FramerType.ASCII, "tcp": FramerType.SOCKET}
#: The command register and the code that sets the clock.
SET_CLOCK: Final = (32, 7)
CLOCK: Final = 0x140

#: The function, the first address and the registers.
Write = tuple[int, int, list[int]]
Run = Callable[[str], Any]


@contextmanager
def server(
    framing: str, port: str | None = None, registers: Mapping[int, str] = REGISTERS
) -> Iterator[tuple[int, list[Write]]]:
    """Serves on a serial port, or else on loopback. Gives its TCP port and the writes that it takes."""
    writes: list[Write] = []

    async def note(function: int, start: int, address: int, _count: int, held: list[int], new: Any) -> None:
        if new is None:
            return
        writes.append((function, address, list(new)))
        # A clock that does not move after its command is an error, so this one takes the time that it is given.
        if registers is REGISTERS and (address, new[0]) == SET_CLOCK:
            held[CLOCK - start : CLOCK - start + 3] = new[1:4]

    async def start() -> ModbusSerialServer | ModbusTcpServer:
        runs = [SimData(at, values=words(text), datatype=DataType.REGISTERS) for at, text in registers.items()]
        device, framer = SimDevice(1, simdata=runs, action=note), FRAMINGS[framing]
        made: ModbusSerialServer | ModbusTcpServer
        if port is None:
            made = ModbusTcpServer(device, framer=framer, address=(LOOPBACK, 0))
        else:
            made = ModbusSerialServer(device, framer=framer, port=port, baudrate=9600)
        await made.serve_forever(background=True)
        return made

    loop = asyncio.new_event_loop()
    running: Any = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield (0 if port else running.transport.sockets[0].getsockname()[1]), writes
    finally:
        asyncio.run_coroutine_threadsafe(running.shutdown(), loop).result(DEADLINE_SECONDS)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def over(link: str) -> Run:
    def run(line: str) -> Any:
        with started(f"{line} {link}") as process:
            return result(process)

    return run


def called_by(port: int, framing: str) -> Run:
    """The server only listens, so a relay plays the modem that calls out for it."""

    def run(line: str) -> Any:
        with started(f"{line} --listen {LOOPBACK}:0 --framing {framing}") as process:
            assert process.stderr is not None
            announced = re.search(rf"{re.escape(LOOPBACK)}:(\d+)", process.stderr.readline())
            assert announced is not None
            with (
                socket.create_connection((LOOPBACK, port)) as device,
                socket.create_connection((LOOPBACK, int(announced[1]))) as call,
                relay(device.fileno(), call.fileno()),
            ):
                return result(process)

    return run


class Pymodbus(unittest.TestCase):
    maxDiff = None

    def read_and_write(self, run: Run, writes: list[Write]) -> None:
        found = run("identify")
        self.assertEqual([found[key] for key in ("device", "unit", "serial", "firmware")], ["adi", 1, 170523, "2.03"])
        good = [value for value in run("read")["values"] if value["state"] == "good"]
        self.assertEqual({value["id"]: value["value"] for value in good}, VALUES)
        self.assertEqual(writes, [])

        written = run("write v1_weight=2,5 report_hour=23 v2_start=1234.5678")
        self.assertEqual([entry["result"] for entry in written["results"]], ["written"] * 3)
        settings = [(16, 71, words("0000 4020")), (6, 65, [23]), (16, 370, words("FAAD 6D5C 4A45 4093"))]
        self.assertEqual(writes[1::2], settings)
        self.assertEqual([(function, at, len(cells)) for function, at, cells in writes[::2]], [(16, 577, 10)] * 3)
        low, high = writes[0][2][8:]
        stamp = datetime(1970, 1, 1) + timedelta(seconds=high << 16 | low)
        self.assertLess(abs(stamp - datetime.now()), timedelta(minutes=5))

        writes.clear()
        run("command set-clock 2025-12-31T23:59:58")
        self.assertEqual(writes[1:], [(16, 32, words("0007 5958 3123 2512 0000 0000"))])

    def test_over_a_pseudo_terminal(self) -> None:
        for framing in FRAMINGS:
            with self.subTest(framing), null_modem() as (ours, theirs), server(framing, theirs) as (_, writes):
                self.read_and_write(over(f"--port {ours} --framing {framing}"), writes)

    def test_over_tcp(self) -> None:
        for framing in FRAMINGS:
            with self.subTest(framing), server(framing) as (port, writes):
                self.read_and_write(over(f"--tcp {LOOPBACK}:{port} --framing {framing}"), writes)

    def test_when_the_device_calls(self) -> None:
        for framing in FRAMINGS:
            with self.subTest(framing), server(framing) as (port, writes):
                self.read_and_write(called_by(port, framing), writes)
