import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from pandas.testing import assert_frame_equal

from nullcline.analysis.sweep import read_sweep, sweep
from nullcline.cli import main
from nullcline.formats.language import parse
from nullcline.model.errors import InputError

distributed = pytest.importorskip("distributed")

TEXT = "x' = x(a - y); y' = y(x - 1); x(0) = 2; y(0) = 1"
GRID = {"a": "0.5..2:40", "x": "1..3:25"}
PATIENCE = 300


def spawn(stack, folder, program, *arguments):
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *map(str, arguments)]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    process = subprocess.Popen([*command, *loopback], cwd=folder, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def address_in(file):
    for _ in range(10 * PATIENCE):
        try:
            return json.loads(file.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    pytest.fail("The scheduler did not start.")


def test_a_cluster_that_loses_a_worker_gives_the_local_result(tmp_path):
    model = parse(TEXT)
    local = sweep(model, GRID, 4, transient=1).to_frame()
    with ExitStack() as stack:
        file = tmp_path / "scheduler.json"
        scheduler = spawn(stack, tmp_path, "scheduler", "--port", 0, "--scheduler-file", file)
        address = address_in(file)
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", tmp_path]
        workers = [spawn(stack, tmp_path, "worker", address, *options) for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE)
        seen = []

        def kill_a_worker(done, total):
            seen.append(done)
            if done >= total / 3:
                workers[0].kill()

        found = sweep(model, GRID, 4, transient=1, scheduler=client, progress=kill_a_worker)
        assert_frame_equal(found.to_frame(), local, check_exact=True)
        assert len(seen) == 1 + 16 and seen[-1] == 1000
        assert workers[0].wait() != 0 and client.status == "running"

        ranges = ",".join(f"{name}={span}" for name, span in GRID.items())
        command = ["sweep", TEXT, "--vary", ranges, "--until", "4", "--transient", "1"]
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--scheduler", address, "-o", str(tmp_path / "runs.csv")])
        assert_frame_equal(read_sweep(tmp_path / "runs.csv").to_frame(), local, check_exact=True)

        def kill_the_scheduler(done, total):
            if done:
                scheduler.kill()

        stored = {"transient": 1, "output": tmp_path / "rest.csv"}
        with pytest.raises(ConnectionError, match="lost"):
            sweep(model, GRID, 4, scheduler=address, progress=kill_the_scheduler, **stored)
    seen.clear()
    rest = sweep(model, GRID, 4, progress=lambda done, total: seen.append(done), **stored)
    assert seen[0] > 0
    assert_frame_equal(rest.to_frame(), local, check_exact=True)


@pytest.mark.parametrize("scheduler", ["", 8786, "tcp://127.0.0.1:port", "127.0.0.1"])
def test_what_is_not_a_scheduler_is_refused(scheduler):
    with pytest.raises(InputError, match=r"not a scheduler|No Dask scheduler"):
        sweep(parse(TEXT), GRID, 1, scheduler=scheduler)
