"""Measure everything, print the tables, and put them into docs/performance.md."""

import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding as llvm

from benchmarks import rows, works

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
BEGIN, END = "<!-- make bench writes from here -->", "<!-- make bench writes to here -->"
NAMES = ("nullcline", "heyoka", "CyRK", "SciPy")

RACES = [
    (works.COMPETITION.name, lambda: rows.ensemble(works.COMPETITION), "heyoka", 4),
    (works.PREDATOR_PREY.name, lambda: rows.ensemble(works.PREDATOR_PREY), "heyoka", 3.5),
    (works.PENDULUM.name, lambda: rows.ensemble(works.PENDULUM), "heyoka", 2),
    ("One Lorenz run, its end", lambda: rows.chaotic(works.LORENZ, dense=False), "heyoka", 1),
    ("One Lorenz run, dense output", lambda: rows.chaotic(works.LORENZ, dense=True), "heyoka", 1),
    (works.VAN_DER_POL.name, lambda: rows.stiff(works.VAN_DER_POL), "CyRK", 2),
    (works.ROBERTSON.name, lambda: rows.stiff(works.ROBERTSON), "CyRK", 2),
]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def verdict(target, met):
    return f"{target}: {'met' if met else '**missed**'}"


def table(heads, body):
    lines = [heads, ["---"] * len(heads), *body]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def races():
    """The table of times, and the table of the settings that gave them."""
    times, settings = [], []
    for name, measure, peer, target in RACES:
        print(name, file=sys.stderr)
        results = measure()
        ratio = results[peer].seconds / results["nullcline"].seconds
        cells = [duration(results[who].seconds) if who in results else "" for who in NAMES]
        times.append([name, *cells, f"{ratio:.2f}× {peer}", verdict(f"{target}×", ratio >= target)])
        labels = {who: f"{found.label} ({found.error:.1e})" for who, found in results.items()}
        settings.append([name, *(labels.get(who, "") for who in NAMES)])
    return table(["Work", *NAMES, "Speed", "Target"], times), table(["Work", *NAMES], settings)


def others():
    """The table of what has no peer at the same accuracy."""
    one, two = rows.threads(works.PREDATOR_PREY)
    again, compiling = rows.again(), rows.compiling(200)
    ours, script = rows.whole_process()
    body = [
        [
            "Two threads against one",
            f"{one / two:.2f}× ({duration(two)} against {duration(one)})",
            verdict("1.7×", one / two >= 1.7),
        ],
        [
            "`simulate` again with a new parameter value",
            duration(again),
            verdict("under 1 ms", again < 1e-3),
        ],
        [
            "`nullcline simulate` against a SciPy script",
            f"{ours / script:.2f}× ({duration(ours)} against {duration(script)})",
            verdict("at most 1.5×", ours <= 1.5 * script),
        ],
        ["Compiling 400 states", duration(compiling), verdict("under 3 s", compiling < 3)],
    ]
    return table(["Work", "Measured", "Target"], body)


def machine():
    described = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = f"{described[1] if described else platform.machine()} ({llvm.get_host_cpu_name()})"
    versions = ", ".join(f"{name} {version(name)}" for name in ("llvmlite", *NAMES[1:]))
    return (
        f"Measured on {os.cpu_count()} cores of an {processor} at a load average of "
        f"{os.getloadavg()[0]:.1f}, with Python {platform.python_version()},\n{versions}."
    )


def main():
    times, settings = races()
    parts = [times, others(), machine(), "The settings that won, with their errors:", settings]
    report = "\n\n".join(parts)
    print(report)
    page = PAGE.read_text(encoding="utf-8")
    before, after = page[: page.index(BEGIN)], page[page.index(END) :]
    PAGE.write_text(f"{before}{BEGIN}\n\n{report}\n\n{after}", encoding="utf-8")


if __name__ == "__main__":
    main()
