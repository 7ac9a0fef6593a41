"""mbpoll, and so libmodbus, reads and writes `meterbench-cli simulate`."""

import json
import re
import subprocess
import unittest
from collections.abc import Iterator
from contextlib import contextmanager

from wiring import DEADLINE_SECONDS, LOOPBACK, null_modem, started


@contextmanager
def simulator(link: str) -> Iterator[str]:
    """Gives the place where it serves."""
    with started(f"simulate adi --unlocked {link}") as process:
        assert process.stdout is not None
        yield json.loads(process.stdout.readline())["place"]


def mbpoll(line: str) -> str:
    command = ["mbpoll", "-1", "-0", "-o", "5", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE_SECONDS, check=False)
    return done.stdout + done.stderr


class Mbpoll(unittest.TestCase):
    def read_and_write(self, link: str) -> None:
        def read(what: str) -> list[str]:
            return re.findall(r"^\[\d+\]:\s+(\S+)", mbpoll(f"{what} {link}"), re.MULTILINE)

        # mbpoll's table 3 is function 4, its table 4 is function 3, and it takes the low word first, as the АДИ does.
        self.assertEqual(read("-t 3:hex -r 0 -c 3"), ["0x1705", "0x0402", "0x0203"])
        self.assertEqual(read("-t 3:int -r 8"), ["170523"])
        self.assertEqual(read("-t 4:float -r 79 -c 2"), ["1.6", "1.6"])
        self.assertAlmostEqual(float(read("-t 3:float -r 323")[0]), 12.5, delta=1.5)
        self.assertIn("Illegal data address", mbpoll(f"-t 3 -r 69 {link}"))

        mbpoll(f"-t 4:float -r 71 {link} 2.5")
        self.assertEqual(read("-t 4:float -r 71"), ["10"], "a write with no authorization was taken")
        self.assertIn("Written 10", mbpoll(f"-t 4 -r 577 {link}" + " 1" * 10))
        self.assertIn("Written 1", mbpoll(f"-t 4:float -r 71 {link} 2.5"))
        self.assertEqual(read("-t 4:hex -r 71 -c 2"), ["0x0000", "0x4020"])

    def test_over_tcp(self) -> None:
        with simulator(f"--listen {LOOPBACK}:0") as place:
            self.read_and_write(f"-m tcp -p {place.rpartition(':')[2]} {LOOPBACK}")

    def test_over_a_pseudo_terminal(self) -> None:
        with null_modem() as (ours, theirs), simulator(f"--port {ours}"):
            self.read_and_write(f"-m rtu -b 9600 -P none {theirs}")
