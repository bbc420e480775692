from dataclasses import dataclass

import pytest

from nullcline.cli import main


@dataclass
class Ending:
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(arguments))
        return Ending(ending.value.code, *capsys.readouterr())

    return run
