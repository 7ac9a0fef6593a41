"""meterbench-cli imports a register list, and reads and writes a pymodbus server that holds known numbers."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Final

from test_pymodbus import server
from wiring import DEADLINE_SECONDS, LOOPBACK, PROGRAM

LIST: Final = """\
Name;Address;Type;Order;Scale;Offset;Function
case;0;uint16;;0.1;-100;03, 16
energy;1;uint48;;;;03, 16
pulses;4;int32;;mod10k(False);;03, 16
current;6;signmag16;;;;03, 16
year;7;bcd16;;;;03, 16
model;8;text(6);CDAB;;;03, 16
padded;11;text(8);;;;03
letters;15;text(6);;;;03, 16
pump;18.0;BOOL;;;;03, 16
mode;18.b8;4bit;;;;03, 16
counter;19;uint64;;;;03
flow;23;float;CDAB;;;03
limit;25;uint16;;limit_sf;;03, 16
limit_sf;100;sunssf;;;;03
"""

REGISTERS: Final = {
    0: "04E2 0001 0002 0003 04D2 162E 8034 2025 504D 3533 3130 4142 3132 FFFF FFFF 0041 0042 0031 A5F1"
    " 1122 3344 5566 7788 0000 4148 08FD",
    100: "FFFF",
}

VALUES: Final = {
    "case": 25.0,
    "energy": 4295098371,
    "pulses": 12345678,
    "current": -52,
    "year": 2025,
    "model": "PM5310",
    "padded": "AB12",
    "letters": "AB1",
    "pump": 1,
    "mode": 5,
    "counter": 1234605616436508552,
    "flow": 12.5,
    "limit": 230.1,
    "limit_sf": -1,
}

#: What is typed, and the first address and the registers that function 16 then carries.
WRITES: Final = {
    "case=-0.5": (0, [995]),
    "energy=65536": (1, [0, 1, 0]),
    "pulses=-10001": (4, [0xFFFF, 0xFFFF]),
    "current=-1": (6, [0x8001]),
    "year=1999": (7, [0x1999]),
    "model=AB": (8, [0x4142, 0, 0]),
    "letters=XY": (15, [0x58, 0x59, 0]),
    "mode=3": (18, [0xA3F1]),
    "limit=12.3": (25, [123]),
}


class ImportedList(unittest.TestCase):
    def test_every_form_of_value_is_read_and_written(self) -> None:
        with tempfile.TemporaryDirectory() as folder, server("tcp", registers=REGISTERS) as (port, writes):

            def run(*words: str) -> Any:
                command = [PROGRAM, *words, "--json", "--yes", "--data-dir", folder]
                done = subprocess.run(command, capture_output=True, timeout=DEADLINE_SECONDS, check=False)
                self.assertEqual(done.returncode, 0, done.stderr)
                return json.loads(done.stdout)

            path = Path(folder, "list.csv")
            path.write_text(LIST, encoding="utf-8")
            run("profile", "import", str(path), "--name", "Meter", "--save")
            link = ["--tcp", f"{LOOPBACK}:{port}", "--framing", "tcp", "--device", "meter"]
            self.assertEqual({entry["id"]: entry["value"] for entry in run("read", *link)["values"]}, VALUES)
            for typed, (address, registers) in WRITES.items():
                writes.clear()
                run("write", typed, *link)
                self.assertEqual(writes, [(16, address, registers)], typed)
