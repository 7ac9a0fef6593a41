"""meterbench-cli reaches a pymodbus server through pyserial's RFC 2217 server."""

import select
import socket
import threading
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import serial  # type: ignore[import-untyped]
import serial.rfc2217  # type: ignore[import-untyped]

from adi_registers import VALUES
from test_pymodbus import over, server
from wiring import LOOPBACK


@contextmanager
def converter(device_port: int, device_baud: int) -> Iterator[tuple[str, Any]]:
    """Gives the converter's address and its serial port. The device hears only what is sent at its own speed."""
    port = serial.serial_for_url("loop://")
    done = threading.Event()

    def serve(client: socket.socket, device: socket.socket) -> None:
        manager = serial.rfc2217.PortManager(port, SimpleNamespace(write=client.sendall))
        while not done.is_set():
            for source in select.select([client, device], [], [], 0.05)[0]:
                data = source.recv(4096)
                if not data:
                    return
                if source is device:
                    client.sendall(b"".join(manager.escape(data)))
                elif (request := b"".join(manager.filter(data))) and port.baudrate == device_baud:
                    device.sendall(request)

    def accept(listener: socket.socket) -> None:
        while not done.is_set():
            if select.select([listener], [], [], 0.05)[0]:
                with listener.accept()[0] as client, socket.create_connection((LOOPBACK, device_port)) as device:
                    try:
                        serve(client, device)
                    except ConnectionError:
                        pass

    with socket.create_server((LOOPBACK, 0)) as listener:
        thread = threading.Thread(target=accept, args=[listener])
        thread.start()
        try:
            yield f"{LOOPBACK}:{listener.getsockname()[1]}", port
        finally:
            done.set()
            thread.join()


class Rfc2217(unittest.TestCase):
    maxDiff = None

    def test_bytes_ff_pass_both_ways(self) -> None:
        with server("rtu") as (device, writes), converter(device, 9600) as (address, _):
            run = over(f"--rfc2217 {address} --baud 9600")
            good = [value for value in run("read")["values"] if value["state"] == "good"]
            self.assertEqual({value["id"]: value["value"] for value in good}, VALUES)
            # As a float this is 407FFFFF. It is written, and then read back.
            self.assertEqual(run("write v1_weight=3.9999998")["results"][0]["result"], "written")
            self.assertEqual(writes[-1], (16, 71, [0xFFFF, 0x407F]))

    def test_the_port_is_set(self) -> None:
        with server("ascii") as (device, _), converter(device, 2400) as (address, port):
            run = over(f"--rfc2217 {address} --baud 2400 --data-bits 7 --parity even --stop-bits 2 --no-rts")
            self.assertEqual(run("identify")["serial"], 170523)
            held = [port.baudrate, port.bytesize, port.parity, port.stopbits, port.dtr, port.rts]
            self.assertEqual(held, [2400, 7, "E", 2, True, False])

    def test_the_search_changes_the_speed(self) -> None:
        with server("rtu") as (device, _), converter(device, 19200) as (address, _):
            found = over(f"--rfc2217 {address}")("scan --device adi --units 1 --bauds 9600,19200 --framing rtu --first")
            self.assertEqual([(one["serial"], one["baud"]) for one in found["devices"]], [(170523, 19200)])
