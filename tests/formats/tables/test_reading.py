import datetime
import io
import math
import zipfile

import pandas as pd
import pytest

from nullcline.formats.tables import read_numbers, read_table, read_times
from nullcline.formats.tables.table import MOST_BYTES
from nullcline.formats.tables.writer import write_csv
from nullcline.model.errors import InputError

CLEAN = "day,N\n0,2.5\n1,1200\n2,13400.25\n"
COUNTS = [2.5, 1200, 13400.25]


@pytest.fixture
def saved(tmp_path):
    def read(content, expected=("day", "date", "N"), **options):
        path = tmp_path / "counts"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, expected, **options)

    return read


def counts(table, name="N", **options):
    return read_numbers(table, table.column(name), **options)


def elapsed(table, **options):
    values = read_times(table, 0, **options).values
    return [value - values[0] for value in values]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        "day;N\n0;2,5\n1;1.200\n2;13.400,25\n",
        "day\tN\n0\t2,5\n1\t1\u202f200\n2\t13\xa0400,25\n",
        "day;N\n0;2.5\n1;1'200\n2;13’400.25\n",
        'day,N\n0,2.5\n1,"1,200"\n2,"13,400.25"\n',
        'day,N\n0,"2,5"\n1,1200\n2,"13400,25"\n',
        "day N\n0 2,5\n1 1200\n2 13400,25\n",
        "# day N\n0.0e+00 2.5e+00\n1.0e+00 1.2e+03\n2.0e+00 1.340025e+04\n",
        "day (d) N (cells/ml)\n0 2.5\n1 1200\n2 13400.25\n",
        "Counts of N by day in one flask\nday N\n0 2.5\n1 1200\n2 13400.25\n",
        "day  site name  N\n0    big pond   2.5\n1               1200\n2    big pond   13400.25\n",
        '"day" "N"\n"1" 0 2.5\n"2" 1 1200\n"3" 2 13400.25\n',
        ",day,N\n0,0,2.5\n1,1,1200\n2,2,13400.25\n",
        "| day | N |\n|---|--:|\n| 0 | 2.5 |\n| 1 | 1200 |\n| 2 | 13400.25 |\n",
        "sep=;\nDAY;n [1/ml]\n0;2.5\n1;1200\n2;13400.25\n",
        f'Yeast, flask 2\nExported,2024-01-01\n# day, N,"as counted\n\n{CLEAN},\nTotal,14602.75\n',
        f"{CLEAN}Source: field notes of May 2020\n",
        "day,N\nd,10^3/ml\n0,2.5\n# refilled, 2, 3\n1,1200\nday,N\n2,13400.25\n",
        'day,N,note\n0,2.5,"two\nlines"\n1,1200\n2,13400.25,max\n',
        "day,N,note\n0,2.5,cold, wet\n1,１２００,\n2,13400.25,\n",
        "sample,day,N\n#1,0,2.5\n#2,1,1200\n#3,2,13400.25\n",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(saved, content):
    table = saved(content)
    assert (counts(table, "day"), counts(table)) == ([0, 1, 2], COUNTS)


@pytest.mark.parametrize(
    ("name", "page"),
    [("Größe", "cp1252"), ("Größe", "mac_roman"), ("зайцы", "cp1251"), ("個体数", "cp932")],
)
def test_a_code_page_is_found_by_the_names_expected(saved, name, page):
    assert counts(saved(CLEAN.replace("N", name).encode(page), ["day", name]), name) == COUNTS


def test_rows_left_out_are_named(saved):
    assert "rows 1 and 6" in saved(f"Yeast\n{CLEAN}Total,14602.75\n").notes[0]


def test_missing_values_keep_their_rows(saved):
    found = counts(saved("day,N\n0,NA\n1,\n2,3\n3,#N/A\n4,-\n"))
    assert [math.isnan(value) for value in found] == [True, True, False, True, True]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("day,N\n0,1\n\n1,about 35\n", 'row 4, column N: "about 35"'),
        ("day,N\n0,1\n1,#DIV/0!\n", "row 3, column N"),
        ("day,N\n0,1\n1,10²\n", "row 3, column N"),
        ("day,N\n0,1\n1,1e999\n", "row 3, column N"),
        ("day,N\n0,1\n1,2\n2,<5\n", "row 4, column N"),
        ("day;N\n0;1,5\n1;2.5\n2;3,5\n", "row 3, column N.*decimal comma"),
        ("day;N\n0;850\n1;1.200\n", "--decimal point for 1.2, or --decimal comma for 1200"),
        ("day\tN\n0\t1,234\n1\t2,345\n", "--decimal"),
        ("day,N\n0,2,5\n1,3,5\n", "row 2: it has 3 cells under 2 headings"),
        ("day,N,note\n0,900,\n1,1,200,\n", "row 3: it has 4 cells"),
        ("day M N\n0 1 2\n1 3\n2 4 5\n", "row 3.*\n.*NA"),
        ('day,N,note\n0,1,"open\n1,2,\n2,3,\n', "row 2: a quotation mark"),
        ("day,N,N\n0,1,2\n", "column 2.*column 3"),
        ("0,1\n1,2\n", "no row of headings"),
        ("day,N\n", "no rows of data"),
        ("", "empty"),
        (bytes(range(256)), "not a table"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(saved, content, words):
    with pytest.raises(InputError, match=words):
        counts(saved(content))


def test_the_decimal_mark_is_settled_by_option_or_by_other_columns(saved):
    table = saved("day;N\n0;850\n1;1.200\n")
    assert counts(table, decimal="comma") == [850, 1200]
    assert counts(table, decimal="point") == [850, 1.2]
    assert counts(saved("day;N\n0,5;850\n1;1.200\n")) == [850, 1200]


def test_the_size_limit_is_stated(saved):
    with pytest.raises(InputError, match="20 MB"):
        saved(b"1" * (MOST_BYTES + 1))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y"),
        *("%B %d, %Y", "%d-%b-%y", "%Y%m%d", "%a, %d %b %Y", "%Y-%m-%dT08:30:00Z"),
        *("%m/%d/%Y 8:30 PM", "{0.year}年{0.month}月{0.day}日", "%G-W%V-%u"),
    ],
)
def test_dates_in_any_spelling_count_days(saved, spelling):
    dates = [datetime.date(2020, 2, 27), datetime.date(2020, 3, 2), datetime.date(2021, 1, 1)]
    # On Windows, strftime takes only characters of the local code page.
    form = spelling if "{" in spelling else f"{{0:{spelling}}}"
    table = saved("date;N\n" + "".join(f"{form.format(date)};1\n" for date in dates))
    assert elapsed(table) == pytest.approx([0, 4, 309])
    assert int(read_times(table, 0).values[0]) == 43888


@pytest.mark.parametrize(
    ("first", "second", "gap"),
    [
        ("1. März 2020", "2 avril 2020", 32),
        ("2020-01", "2020-03", 60),
        ("Jan 2020", "Mar 2020", 60),
        ("Feb-20", "Mar-20", 29),
        ("Jan-20", "Jan-21", None),
        ("22-Jan", "4-Feb", 13),
        ("22-Feb", "4-Mar", None),
        ("8:30", "26:00", 17.5),
        ("2020-03-29 00:00+01:00", "2020-03-29 13:00+02:00", 0.5),
        ("2020-02-28", "2020-02-30", None),
    ],
)
def test_other_times(saved, first, second, gap):
    table = saved(f"date,N\n{first},1\n{second},2\n")
    if gap is None:
        with pytest.raises(InputError, match=r"row \d, column date"):
            elapsed(table)
    else:
        assert elapsed(table) == pytest.approx([0, gap])


def test_ambiguous_dates_need_the_option(saved):
    table = saved("date,N\n03/04/2020,1\n04/04/2020,2\n")
    with pytest.raises(InputError, match=r"3 April 2020 or 4 March 2020.\n.*--dates day-first"):
        elapsed(table)
    assert elapsed(table, order="day-first") == [0, 1]
    assert elapsed(table, order="month-first") == [0, 31]


def archive(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        for name, text in parts.items():
            file.writestr(name, text)
    return content.getvalue()


def xlsx(merged="", **sheets):
    """A workbook in which a tuple is a cell's attributes and XML."""

    def cell(place, value):
        if isinstance(value, str):
            value = ' t="inlineStr"', f"<is><t>{value}</t></is>"
        attributes, xml = value if isinstance(value, tuple) else ("", f"<v>{value}</v>")
        return f'<c r="{place}"{attributes}>{xml}</c>'

    parts, entries, links = {}, "", ""
    for k, (name, rows) in enumerate(sheets.items(), 1):
        body = ""
        for r, row in enumerate(rows, 1):
            cells = "".join(cell("ABC"[c] + str(r), value) for c, value in enumerate(row))
            body += f'<row r="{r}">{cells}</row>'
        parts[f"xl/worksheets/sheet{k}.xml"] = (
            f"<worksheet><sheetData>{body}</sheetData>{merged}</worksheet>"
        )
        entries += f'<sheet name="{name}" sheetId="{k}" r:id="r{k}"/>'
        links += f'<Relationship Id="r{k}" Type="{OFFICE}/worksheet" '
        links += f'Target="worksheets/sheet{k}.xml"/>'
    parts["xl/workbook.xml"] = f'<workbook xmlns:r="{OFFICE}"><sheets>{entries}</sheets></workbook>'
    parts["xl/_rels/workbook.xml.rels"] = f"<Relationships>{links}</Relationships>"
    parts["_rels/.rels"] = (
        f'<Relationships><Relationship Id="r" Type="{OFFICE}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>'
    )
    return archive(parts)


OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = [["day", "N"], [0, 2.5], [1, "1200"], [2, 13400.25]]


def test_the_sheet_with_the_data_is_found_or_asked_for(saved):
    assert counts(saved(xlsx(About=[["Read me"]], Counts=SHEET))) == COUNTS
    both = xlsx(May=SHEET, June=SHEET[:3])
    with pytest.raises(InputError, match="--sheet"):
        saved(both)
    assert counts(saved(both, sheet="june")) == COUNTS[:2]


@pytest.mark.parametrize(
    ("bad", "words"),
    [((' t="e"', "<f>1/0</f><v>#DIV/0!</v>"), "#DIV/0!"), (("", "<f>B2*2</f><v/>"), "formula")],
)
def test_an_error_in_a_workbook_is_no_missing_value(saved, bad, words):
    with pytest.raises(InputError, match=f"row 5, column N.*{words}"):
        counts(saved(xlsx(Counts=[*SHEET, [3, bad]])))


def test_a_merged_cell_holds_for_each_of_its_rows(saved):
    merged = '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
    table = saved(xlsx(merged, Counts=[["day", "N", "flask"], [0, 1, "A"], [1, 2]]))
    assert table.cells(2) == ["A", "A"]


def test_a_far_cell_is_refused_before_the_grid_is_made(saved):
    far = "", '<v>1</v></c><c r="XFD1048576"><v>1</v>'
    with pytest.raises(InputError, match="size limit"):
        saved(xlsx(Counts=[*SHEET, [3, far]]))


def test_ods(saved):
    def row(*cells):
        xml = "".join(f"<table:table-cell office:value-type={c}</table:table-cell>" for c in cells)
        return f"<table:table-row>{xml}</table:table-row>"

    error = '"string" office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p>'
    rows = row('"string"><text:p>date</text:p>', '"string"><text:p>N</text:p>')
    rows += row('"date" office:date-value="2020-02-28">', '"float" office:value="2.5">')
    rows += row('"date" office:date-value="2020-03-01">', error)
    sheet = f'<table:table table:name="A">{rows}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:body>{sheet}</office:body>",
    }
    table = saved(archive(parts))
    assert elapsed(table) == [0, 2]
    assert counts(table.only([0])) == [2.5]
    with pytest.raises(InputError, match=r"row 3, column N.*#REF!"):
        counts(table)


def test_a_frame_gives_its_index_as_the_time():
    index = pd.date_range("2020-02-28", periods=3, freq="2D")
    table = read_table(pd.DataFrame({"N": pd.array([1, None, 3], dtype="Int64")}, index=index))
    assert elapsed(table) == [0, 2, 4]
    assert counts(table) == pytest.approx([1, math.nan, 3], nan_ok=True)


def test_written_text_is_never_a_formula():
    text = write_csv({"=a": ["@b", "-c", "d;=1"], "x": [-1.5, math.nan, 2]}).decode()
    assert text.splitlines() == ["(=a),x", '"\'@b",-1.5', '"\'-c",""', '"d;=1",2']


def test_whole_numbers_are_written_without_a_point():
    text = write_csv({"N": [1200.0, -0.0, 0.1 + 0.2, 1e22]}).decode()
    assert text.split()[1:] == ["1200", "0", "0.30000000000000004", "1e+22"]


@pytest.mark.parametrize("padding", ["", "x", "xx"])
def test_a_wide_table_with_quoted_headings(saved, padding):
    header = ",".join(f'"{name}"' for name in ["day", "N", f"n{padding}", *range(1000, 1800)])
    rows = "".join(f"{day},{2 * day}{',1.250' * 801}\n" for day in range(30))
    assert counts(saved(f"{header}\n{rows}")) == list(range(0, 60, 2))
