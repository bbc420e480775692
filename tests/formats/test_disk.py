import errno
import os
from pathlib import Path

import pytest

from nullcline.formats.disk import write_file
from nullcline.model.errors import InputError


def test_an_unwritable_path_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(InputError, match=r"out\.csv: permission denied"):
        write_file(tmp_path / "out.csv", b"")


@pytest.mark.parametrize(
    "failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
@pytest.mark.parametrize("failing", [b"picture", b"new"])
def test_a_failure_midway_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failure, failing):
    def write_part(path, data):
        path.write_text("part")
        if data == failing:
            raise failure

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_part)
    with pytest.raises(type(failure)):
        write_file(tmp_path / "out", b"new", {"figures/one": b"picture"})
    assert [path.name for path in tmp_path.rglob("*")] == ["out"]
    assert (tmp_path / "out").read_text() == "old"


def test_a_file_that_another_program_holds_is_left_whole(tmp_path, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="Close any program that has it open"):
        write_file(tmp_path / "out.csv", b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and modes")
def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_file(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)
