import codecs

import pytest

from nullcline.formats.files import read
from nullcline.model.errors import InputError

TEXT = "# Räuber\r\nx’ = 3x – 2x²\r\n"


@pytest.mark.parametrize(
    "data",
    [
        *(
            TEXT.encode(encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")
        ),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    ],
)
def test_encodings(tmp_path, data):
    (tmp_path / "m.model").write_bytes(data)
    assert read(tmp_path / "m.model") == TEXT


@pytest.mark.parametrize("data", [b"\x89PNG\0\0", b"%PDF-1.7", b"\x81\x8d", b"\xff\xfex"])
def test_other_files_are_not_text(tmp_path, data):
    (tmp_path / "m.model").write_bytes(data)
    with pytest.raises(InputError, match="not plain text"):
        read(tmp_path / "m.model")


def test_one_byte_from_windows_does_not_garble_the_rest(tmp_path):
    (tmp_path / "m.model").write_bytes("x' = x² # ".encode() + "größer".encode("cp1252"))
    assert read(tmp_path / "m.model") == "x' = x² # größer"


def test_windows_text_that_is_partly_valid_as_utf8(tmp_path):
    (tmp_path / "m.model").write_bytes("x’ = ß²".encode("cp1252"))
    assert read(tmp_path / "m.model") == "x’ = ß²"


def test_missing_file_offers_its_neighbor(tmp_path):
    (tmp_path / "hares.model").touch()
    with pytest.raises(InputError, match=r"(?s)no file .*hare\.model.*Did you mean hares\.model"):
        read(tmp_path / "hare.model")


def test_folder(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


def test_too_large(tmp_path):
    (tmp_path / "m.model").write_bytes(b" " * 9_000_000)
    with pytest.raises(InputError, match="size limit"):
        read(tmp_path / "m.model")
