"""window.py: how soon the real window is drawn, and what it costs at rest. Needs Linux and a display."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

TARGET: Final = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[1] / "target"))
DEADLINE_SECONDS: Final = 30
REST_SECONDS: Final = 10


@contextmanager
def window(*arguments: str) -> Iterator[tuple[int, float]]:
    """Gives its process id, and the time until its log said that it draws."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with subprocess.Popen([str(TARGET / "release/meterbench"), *arguments, "--data-dir", folder]) as process:
            try:
                while not any(b"draws with" in log.read_bytes() for log in Path(folder).rglob("*.log")):
                    if time.perf_counter() - began > DEADLINE_SECONDS:
                        raise TimeoutError("the window was not drawn")
                    time.sleep(0.005)
                yield process.pid, time.perf_counter() - began
            finally:
                process.kill()


def processor_seconds(stat: str) -> float:
    fields = Path(stat).read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def wakings(pid: int) -> int:
    """Of the thread that draws. It cannot repaint without waking."""
    return int(Path(f"/proc/{pid}/status").read_text().partition("\nvoluntary_ctxt_switches:")[2].split()[0])


def rest(name: str, *arguments: str) -> None:
    with window(*arguments) as (pid, _):
        time.sleep(4)
        stat = f"/proc/{pid}/stat"
        used, woke = processor_seconds(stat), wakings(pid)
        time.sleep(REST_SECONDS)
        share = (processor_seconds(stat) - used) / REST_SECONDS
        print(f"{name}: {share:.1%} of a core; woke {wakings(pid) - woke} times in {REST_SECONDS} s")


def main() -> None:
    starts = []
    for _ in range(5):
        with window() as (_, took):
            starts.append(took)
    print(f"Start to the third frame, graphics driver included: best {min(starts):.3f} s, worst {max(starts):.3f} s")
    rest("Nothing connected")
    rest("The demo, polling", "--demo")


if __name__ == "__main__":
    main()
