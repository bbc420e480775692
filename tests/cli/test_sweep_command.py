import json
from pathlib import Path

import pytest

from nullcline.analysis.sweep.job import Job

SWEEP = ("sweep", "x' = a x^2; x(0) = 1", "--until", "5")


def test_json_lists_each_run(command):
    ending = command(*SWEEP, "--vary", "a=-1..1:3", "--transient", "2", "--json")
    decay, _, burst = json.loads(ending.out)["runs"]
    assert (decay["at"], decay["outcome"], decay["end"]) == ({"a": -1}, "completed", 5)
    assert [decay[key]["x"] for key in ("final", "min", "max")] == pytest.approx(
        [1 / 6] * 2 + [1 / 3]
    )
    assert (burst["outcome"], burst["max"], ending.err) == ("blow-up", {"x": None}, "")


def test_one_sweep_writes_several_files(command):
    files = ["runs.csv", "runs.svg", "runs.json", "runs.txt"]
    ending = command(*SWEEP, "--vary", "a=-1..1:3", *(f"--output={file}" for file in files))
    assert "Of the 3 runs, 2 reach the end and 1 blows up." in " ".join(ending.out.split())
    assert ending.status == 0 and all(Path(file).stat().st_size for file in files)
    assert command(*SWEEP, "--vary", "a=-1..2:3", "-o", "runs.csv").status == 2


def test_ctrl_c_says_how_to_go_on(command, monkeypatch):
    def solve(job, runs, whole=Job.solve):
        if runs.start:
            raise KeyboardInterrupt
        return whole(job, runs)

    arguments = (*SWEEP, "--vary", "a=-1..0:70", "-o", "runs.csv")
    with monkeypatch.context() as patch:
        patch.setattr(Job, "solve", solve)
        ending = command(*arguments)
    assert ending.status == 130 and "same command" in ending.err
    ending = command(*arguments)
    assert ending.status == 0 and "64 of the 70 runs are already finished" in ending.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--vary a=0..1", "number of values"),
        ("--vary a=0..1:1000000 --json", "JSON holds at most"),
        ("--vary a=0..1:2,b=0..1:2,c=0..1:2 -o map.png", "one or two"),
        ("--vary a=0..1:2 -o a.csv -o b.csv", "one table"),
        ("--vary a=0..1:2 -o nowhere/a.csv", "no folder"),
    ],
)
def test_bad_input_is_refused_before_the_work(command, arguments, cause):
    ending = command(*SWEEP, *arguments.split())
    assert ending.status == 2 and cause in ending.err and not list(Path().iterdir())
