"""Time whole processes, and report against targets."""

import subprocess
import sys
import time
from dataclasses import astuple, dataclass

import psutil

FMEDATOOL = [sys.executable, "-m", "fmedatool"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float


def measure(command: list[object], *, repeats: int = 1, statuses: tuple[int, ...] = (0, 1)) -> Cost:
    """The quickest of several runs, with the peak memory seen in any."""
    costs = [_once([str(word) for word in command], statuses) for _ in range(repeats)]
    seconds, megabytes, cpu_seconds = zip(*map(astuple, costs), strict=True)
    return Cost(min(seconds), max(megabytes), min(cpu_seconds))


def _once(command: list[str], statuses: tuple[int, ...]) -> Cost:
    start, peak, used = time.perf_counter(), 0, _childrens_cpu()
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.Error:
            break
        time.sleep(0.002)
    if process.wait() not in statuses:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(time.perf_counter() - start, peak / 2**20, _childrens_cpu() - used)


def _childrens_cpu() -> float:
    times = psutil.Process().cpu_times()
    return float(times.children_user + times.children_system)


def report(what: str, value: float, limit: float) -> bool:
    met = value <= limit
    print(f"{what}: {value:,.2f} (target: at most {limit:,g}) {'met' if met else 'MISSED'}")
    return met


def finish(*results: bool) -> None:
    sys.exit(0 if all(results) else 1)
