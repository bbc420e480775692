import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from pandas.testing import assert_frame_equal

from nullcline.analysis.sweep import read_sweep, sweep
from nullcline.analysis.sweep.job import Job
from nullcline.formats.language import parse
from nullcline.formats.sweeps.tables import table_format
from nullcline.model.errors import InputError

TEXT = "x' = r x (1 - x/K); K = 2; x(0) = 0.1"
GRID = {"r": "0..1:20", "x": "0.1..1:10"}
FIRSTS = [0, 64, 128, 192]


def run(path, text=TEXT, grid=GRID, until=1, **options):
    return sweep(parse(text), grid, until, output=path, **options)


def interrupt(path, after=128):
    def progress(done, total):
        if done >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(path, progress=progress)


def names(path):
    return {file.name for file in path.parent.iterdir()} - {"runs.csv.sweep.json"}


@pytest.fixture(params=["csv", "parquet"])
def path(request, tmp_path):
    if request.param == "parquet":
        pytest.importorskip("pyarrow")
    return tmp_path / f"runs.{request.param}"


@pytest.fixture(scope="module")
def expected():
    return run(None).to_frame()


@pytest.fixture
def solved(monkeypatch):
    """The first run of each chunk that is computed."""
    firsts, solve = [], Job.solve
    monkeypatch.setattr(Job, "solve", lambda job, r: firsts.append(r.start) or solve(job, r))
    return firsts


def test_ctrl_c_loses_no_chunk_and_repeats_none(path, expected, solved):
    interrupt(path)
    assert not path.exists()
    with pytest.raises(InputError, match="unfinished"):
        read_sweep(path)
    assert_frame_equal(run(path).to_frame(), expected, check_exact=True)
    assert names(path) == {path.name}
    written = path.stat().st_mtime_ns
    run(path, text=f"# A new title\n{TEXT}\nlabel x: hares")
    assert solved == FIRSTS and path.stat().st_mtime_ns == written


def test_ctrl_c_while_the_table_is_written_frees_the_lock(path, expected, monkeypatch):
    def write(path, description, chunks):
        next(chunks)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as kept_by_a_notebook:
        patch.setattr(table_format(path), "write", write)
        run(path)
    assert_frame_equal(run(path).to_frame(), expected, check_exact=True)
    assert kept_by_a_notebook.traceback


KILLED = f"""
import os, sys
from nullcline.analysis.sweep import sweep
from nullcline.formats.language import parse
from nullcline.formats.sweeps.journal import Journal

def chunks(journal, whole=Journal.chunks):
    yield next(whole(journal))
    os._exit(9)

def progress(done, total):
    if done == int(sys.argv[2]):
        os._exit(9)

Journal.chunks = chunks
sweep(parse({TEXT!r}), {GRID!r}, 1, output=sys.argv[1], progress=progress)
"""


@pytest.mark.parametrize(("moment", "left"), [(128, [128, 192]), (-1, [])])
def test_a_process_that_dies_running_or_writing_is_resumed(
    tmp_path, expected, solved, moment, left
):
    path = tmp_path / "runs.csv"
    assert subprocess.run([sys.executable, "-c", KILLED, path, str(moment)]).returncode == 9
    assert not path.exists()
    assert_frame_equal(run(path).to_frame(), expected, check_exact=True)
    assert solved == left and names(path) == {path.name}


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_disk_that_fills_loses_no_chunk(path, expected, solved):
    interrupt(path)
    journal = path.with_name(f"{path.name}.partial")
    with pytest.raises(OSError, match="Cannot write"), room_for(journal.stat().st_size):
        run(path)
    interrupt(path, after=200)
    with pytest.raises(OSError, match="too large"), room_for(4096):
        run(path)
    assert names(path) == {journal.name}
    assert_frame_equal(run(path).to_frame(), expected, check_exact=True)
    # Only the chunk that could not be stored is done again.
    assert solved == [0, 64, 128, 128, 192]


def test_a_damaged_chunk_is_done_again(path, expected, solved):
    interrupt(path)
    with closing(sqlite3.connect(f"{path}.partial")) as database, database:
        database.execute("UPDATE chunks SET numbers = zeroblob(length(numbers)) WHERE first = 0")
    assert_frame_equal(run(path).to_frame(), expected, check_exact=True)
    assert solved == [0, 64, 0, 128, 192]


@pytest.mark.parametrize("begin", [interrupt, run])
def test_another_sweep_is_refused(path, begin):
    begin(path)
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    others = {
        "model": [{"text": TEXT.replace("K = 2", "K = 3")}, {"text": TEXT.replace("1 -", "2 -")}],
        "grid": [{"grid": {**GRID, "r": "0..2:20"}}],
        "last time": [{"until": 2}],
        "transient": [{"transient": 0.5}],
        "tolerance": [{"rtol": 1e-6}],
    }
    for difference, changes in others.items():
        for change in changes:
            with pytest.raises(InputError, match=rf"with another {difference}\."):
                run(path, **change)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


@pytest.mark.parametrize("ending", ["", ".partial"])
def test_a_file_of_the_user_is_left_alone(path, ending):
    theirs = path.with_name(path.name + ending)
    theirs.write_text("year,hares\n1900,30\n")
    with pytest.raises(InputError, match="not a sweep"):
        run(path)
    assert theirs.read_text() == "year,hares\n1900,30\n"


def test_a_file_that_appears_meanwhile_is_left_alone(path, solved):
    with pytest.raises(InputError, match="appeared"):
        run(path, progress=lambda done, total: path.write_text("mine"))
    assert path.read_text() == "mine"
    path.unlink()
    run(path)
    assert solved == FIRSTS


def test_a_file_cut_short_is_not_taken_for_finished(path):
    run(path)
    path.write_bytes(path.read_bytes()[:-100])
    for use in (run, read_sweep):
        with pytest.raises(InputError, match="not a sweep"):
            use(path)


def test_two_sweeps_cannot_share_a_file(path):
    def intrude(done, total):
        with pytest.raises(InputError, match="Another sweep is writing"):
            run(path)

    run(path, progress=intrude)


def test_a_sweep_with_nothing_finished_leaves_nothing(path):
    interrupt(path, after=0)
    assert names(path) == set()
