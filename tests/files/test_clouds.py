import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uqcore import Cloud, InputError, SourceFile
from uqcore.files.clouds import read_cloud, to_csv

FIXTURE = Path(__file__).with_name("cloud-version-1.csv")


def read(data):
    return read_cloud(SourceFile(name="cloud.csv", data=data.encode() if isinstance(data, str) else data))


def cloud_of(columns=2, mean=30.0, u=0.02):
    values = np.random.default_rng(1).normal(mean, u, (500, columns))
    names, units = ("Γ, real", "b")[:columns], ("Ω", "%")[:columns]
    return Cloud(quantities=names, units=units, values=values, run_id="1e5" + "0" * 29, seed=2**62)


def opened_in_a_spreadsheet(cloud):
    rows = list(csv.reader(io.StringIO(to_csv(cloud).decode("utf-8-sig"))))
    head = len(rows) - len(cloud.values)
    return rows[:head] + [list(map(float, row)) for row in rows[head:]]


def saved_again(cloud, separator=",", decimal=".", quoting=csv.QUOTE_MINIMAL, digits=10):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, quoting=quoting)
    for row in opened_in_a_spreadsheet(cloud):
        cells = [c if isinstance(c, str) else f"{c:.{digits}G}".replace(".", decimal) for c in row]
        writer.writerow(cells + [""] * (len(cloud.quantities) - len(cells)))
    return out.getvalue()


def assert_same(found, cloud):
    assert found.replace(values=cloud.values) == cloud
    np.testing.assert_allclose(found.values, cloud.values, rtol=1e-9)


def test_version_1_is_read_and_written_as_it_was():
    cloud = read_cloud(FIXTURE)
    assert (cloud.quantities, cloud.units, cloud.seed) == (("loss, synthetic", "phase"), ("dB", ""), 7)
    assert cloud.run_id == "0123456789abcdef" * 2
    assert cloud.values.tolist() == [[1, 0.25], [2, -0.25], [3, 0.25], [4, -0.25]]
    assert to_csv(cloud).decode() == FIXTURE.read_text()


@given(
    st.lists(st.text('ab1#=-,;|"\\:Ω', min_size=1, max_size=6), min_size=1, max_size=3),
    st.lists(st.floats(-1e100, 1e100), min_size=2, max_size=5),
)
def test_any_names_and_values_come_back_exactly(names, column):
    cloud = Cloud(quantities=names, units=names, values=np.tile(np.array(column)[:, None], len(names)))
    assert read(to_csv(cloud)) == cloud


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize(("separator", "decimal"), [",.", ";,", "\t,", "\t.", ",,"])
def test_it_survives_a_spreadsheet(columns, quoting, separator, decimal):
    cloud = cloud_of(columns)
    assert_same(read(saved_again(cloud, separator, decimal, quoting).encode("utf-16")), cloud)


def test_it_survives_as_a_workbook():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in opened_in_a_spreadsheet(cloud_of()):
        book.active.append(row)
    book.save(out)
    assert_same(read(out.getvalue()), cloud_of())


def test_it_survives_with_whole_lines_in_one_column():
    lines = to_csv(cloud_of()).decode("utf-8-sig").splitlines()
    assert read("\r\n".join(f'"{line}"' for line in lines)) == cloud_of()


def test_moved_columns_keep_their_names():
    lines = FIXTURE.read_text().splitlines()
    assert read("\n".join(",".join(line.split(",")[::-1]) for line in lines)) == read_cloud(FIXTURE)


def test_values_rounded_by_a_spreadsheet_are_refused():
    with pytest.raises(InputError, match="rounded, misread or edited"):
        read(saved_again(cloud_of(1, mean=1e7, u=1e-4)))


def test_the_first_rows_are_still_a_cloud():
    lines = to_csv(cloud_of()).splitlines()
    np.testing.assert_array_equal(read(b"\n".join(lines[:-300])).values, cloud_of().values[:200])


def test_no_cell_is_a_formula():
    cloud = Cloud(quantities=("=1+1", "a,=2"), units=("x;=3", "y\n=4"), values=np.eye(2))
    for separator in ",;":
        rows = csv.reader(io.StringIO(to_csv(cloud).decode()), delimiter=separator)
        assert not any(cell.startswith("=") for row in rows for cell in row)


@pytest.mark.parametrize(
    "text", ["1.5,2\n3,4.5", "a;b\n1,5;2\n3;4,5", "1.5 2\n3 4.5", "Title\na,b\n1.5,2\n3,4.5"]
)
def test_plain_columns(text):
    assert read(text).values.tolist() == [[1.5, 2], [3, 4.5]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "at least two rows"),
        ("x\n1.0\nnan\n2.0", "line 3: 'nan'"),
        ("x\nnan\n1.0\n2.0", "line 2: 'nan'"),
        ("a,b\n1.0,2.0\n3.0\n", "line 3 has 1 values"),
        ("a,b\nn/a,2.0\n1.0,2.0\n3.0,4.0", "line 2: 'n/a'"),
        ("x\n1.0\n#DIV/0!\n2.0", "line 3"),
        ("1,5\n2,5\n", "decimal marks or separators"),
        ("# uqcore cloud version: 2\nx\n1\n2", "Update"),
    ],
)
def test_bad_files(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,note\n1.5,2,ok\n3,4.5,ok",
        'a,b,note\n1.5,2,\n3,4.5,"late, warm"',
        "label,a,b\nrun 1,1.5,2\nrun 2,3,4.5",
        "label,a,b\n,1.5,2\nodd,3,4.5",
        "Title\ndate;a;by;b\n05.01.2020;1,5;AB;2\n06.01.2020;3;CD;4,5",
        "a b note\n1.5 2 ok\n3 4.5 ok",
        "```csv\na,b\n1.5,2\n3,4.5\n```",
    ],
)
def test_text_beside_the_numbers_is_left_out(text):
    cloud = read(text)
    assert (cloud.quantities, cloud.values.tolist()) == (("a", "b"), [[1.5, 2], [3, 4.5]])


def test_one_column_beside_labels():
    assert read("label;a\nx;1,5\ny;2,5").values.tolist() == [[1.5], [2.5]]


@pytest.mark.parametrize("cell", ["checked", ""])
def test_a_written_cloud_survives_a_column_of_remarks(cell):
    lines = FIXTURE.read_text().splitlines()
    lines[-5:] = [lines[-5] + ",remark", *(f"{line},{cell}" for line in lines[-4:])]
    assert read("\n".join(lines)) == read_cloud(FIXTURE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b,note\n1.5,n/a,ok\n3,n/a,ok", "line 3.*plain numbers"),
        ("a,b,note\n1.5,2,ok\n3,high,ok\n4,5,ok", "line 3: 'high'"),
        ("a,b,c\n1.5,2,3 V\n3,4,5 V", "line 2: '3 V'"),
        ("a,note\n1,5,ok\n2,5,ok", "3 values, but there are 2 columns"),
        ("label,a\nx,1.5\ny,2.5\nMean,2.0", "line 4, 'Mean', is a summary"),
    ],
)
def test_damaged_numbers_do_not_pass_for_text(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "names", "units"),
    [
        ("a,b\ndB,-\n1.5,2\n3,4.5", ("a", "b"), ("dB", "")),
        ("a,b,note\n(V),(V),\n1.5,2,ok\n3,4.5,ok", ("a", "b"), ("V", "V")),
        ("Lamp,hot\nV,A\n1.5,2\n3,4.5", ("V", "A"), ("", "")),
    ],
)
def test_a_row_of_units(text, names, units):
    cloud = read(text)
    assert (cloud.quantities, cloud.units, cloud.values.tolist()) == (names, units, [[1.5, 2], [3, 4.5]])
