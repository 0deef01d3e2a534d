"""The table reader. `read` takes every file through every route, which must agree."""

import io
import math
import os
import random
import subprocess
import sys
import threading
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.files import parquet, scanned, text
from meterproof.files.table import Field, ReadOptions, Row, open_table

LOG = [Field("t1", units.TEMPERATURE), Field("t2", units.TEMPERATURE), Field("cc", units.RATIO)]
TICKET = [
    Field("id", None),
    Field("iv", units.VOLUME),
    Field("t", units.TEMPERATURE),
    Field("p", units.PRESSURE),
    Field("density", units.DENSITY),
    Field("sw", units.PERCENT),
    Field("ctl", units.RATIO),
    Field("gsv", units.VOLUME),
]
SHEET = [
    *(Field(name, units.VOLUME) for name in ("volume", "cumulative", "below_datum")),
    *(Field(name, units.TEMPERATURE) for name in ("t_meter", "t_tank")),
    Field("level", units.LENGTH),
    Field("mf", units.RATIO),
    Field("flow_rate", None),
]
CLEAN = [["20.5", "21", "1.000090"], ["-4.25", "18.0", "0.999812"]]


class Read:
    def __init__(self, source, fields, options):
        with open_table(source, fields, options) as table:
            self._numeric = [field.name for field in fields if field.quantity and field.name in table.columns]
            self.table, self.rows = table, list(table.rows())
            self.notes = table.account().lines
            self.lines = [row.line for row in self.rows]
            self.cells = [list(row.cells.values()) for row in self.rows]
            self.numbers, self.decimals = self._batched(table)
            for least_framed in (0, math.inf):
                with pytest.MonkeyPatch.context() as patch:
                    patch.setattr(scanned, "scanned_batch", lambda *arguments: None)
                    patch.setattr(text, "MIN_FRAME", least_framed)
                    numbers, decimals = self._batched(table)
                np.testing.assert_equal(numbers, self.numbers)
                assert decimals == self.decimals

    def _batched(self, table):
        rows, numbers, decimals = [], {name: [] for name in self._numeric}, dict.fromkeys(self._numeric, 0)
        for batch in table.batches():
            texts = {name: batch.texts(name) for name in table.columns}
            for i, line in enumerate(batch.lines.tolist()):
                rows.append(Row(line, {name: seen[codes[i]] for name, (codes, seen) in texts.items()}))
            for name in self._numeric:
                numbers[name] += batch.numbers(name).tolist()
                decimals[name] = max(decimals[name], batch.decimals(name))
                values, places, unit = batch.measures(name) or ([], [], "")
                for i in np.flatnonzero(~np.isnan(values)):
                    assert f"{values[i]:.{places[i]}f} {unit}" == rows[i - len(batch)].cells[name]
            for name in table.columns:
                codes, seen = batch.texts(name, np.array([len(batch) - 1]))
                assert (codes.tolist(), seen) == ([0], [rows[-1].cells[name]])
                assert batch.column(name)[0].texts() == [row.cells[name] for row in rows[-len(batch) :]]
        assert (rows, table.account().lines, table.progress) == (self.rows, self.notes, 1)
        return numbers, decimals


@pytest.fixture
def read(tmp_path):
    def read(content, fields=LOG, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Read(str(path), fields, ReadOptions(**options))

    return read


@pytest.mark.parametrize(
    "content",
    [
        "t1,t2,cc\n20.5,21,1.000090\n-4.25,18.0,0.999812",
        "t1,t2,cc\r20.5,21,1.000090\r-4.25,18.0,0.999812\r\x1a",
        '"T1","T2","Cc"\r\n"20,5","21","1,000090"\r\n"-4,25","18,0","0,999812"\r\n',
        "sep=;\nt1;t2;cc;\n20,5;21;1,000 090;\n\u22124,25;18,0;0,999\u202f812;\n",
        "t1 , t2 , cc\n 20.5 , 21 , 1.000090,\n -4.25 , 18.0 , 0.999812,\n",
        "Run of May, t1 first\n\nt1\tt2\tcc\n20.5\t21\t1.000090\n\t\t\n-4.25\t18.0\t0.999812\n",
        "t1 t2 cc\n20.5 21 1.000090\n-4.25 18.0 0.999812\n",
        "Temp 1  Temp 2  Cc\n======  ======  ==\n  20.5      21  1.000090\n-4.25 18.0 0.999812\n",
        "| t1 | t2 | cc |\n|---|---|---|\n| 20.5 | 21 | 1.000090 |\n| -4.25 | 18.0 | 0.999812 |\n",
        '# t1, t2, cc\nt1,t2,cc\n20.5,21,1.000090\n#1,"2,3\n-4.25,18.0,0.999812\n',
        "# t1,t2,cc\n20.5,21,1.000090\n-4.25,18.0,0.999812\n",
        '#,t1,t2,cc\n#1,\'20.5,21,="1.000090"\n#2,-4.25,18.0,0.999812\n',
        "t1,t2,cc\n20.5,21,1.000090\nt1,t2,cc\n-4.25,18.0,0.999812\nAverage,19.5,1\n",
    ],
)
def test_ordinary_files_give_the_clean_cells(read, content):
    assert read(content).cells == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    found = read("T1 (°F)\tT2 [°C]\tCc\r\n68.0\t59°F\t1.000090\r\n".encode(encoding))
    assert found.cells == [["68.0 F", "59 °F", "1.000090"]]
    np.testing.assert_equal(found.numbers, {"t1": [68], "t2": [math.nan], "cc": [1.00009]})


def test_a_stray_byte_spoils_only_its_own_cell(read):
    assert read("t1 (°F),t2\n68,2".encode() + b"\xe9\n").cells == [["68 F", "2\ufffd"]]


def test_a_code_page_can_be_given(read):
    content = "t1 (°F)\n68\n".encode("cp850")
    with pytest.raises(InputError, match="--encoding"):
        read(content)
    assert read(content, encoding="cp850").cells == [["68 F"]]


def test_the_field_sheet_of_annex_b(read):
    head = (
        "1\t2\t3\t4\t5\t6\t7\t8\t9\nBatch No.\tMeter factor\tRate of flow\tBelow datum volume\t"
        "Metered batch volume\tCumulative volume\tLiquid level\tTemp. at meter\tTemp. at tank\n"
        "\t\tm³/h\tl\tl\tl\tmm\t°C\t°C\n"
    )
    row = "14\t0,999 2\t14\t5\t2 000\t18 005\t1 075\t12,6\t12,5\n"
    found = read(f"Table B.1\n\n{head}{row}{head}{row}", SHEET)
    assert found.lines == [6, 10]
    assert found.rows[0].cells == {
        "mf": "0.9992",
        "flow_rate": "14",
        "below_datum": "5 L",
        "volume": "2000 L",
        "cumulative": "18005 L",
        "level": "1075 mm",
        "t_meter": "12.6 C",
        "t_tank": "12.5 C",
    }
    assert found.notes[0].endswith("utf-8, tabs, decimal comma")
    assert found.notes[2:] == [
        "not used: 'Batch No.'",
        "skipped: 2 title (lines 1, 3), 1 empty (line 2), 1 units (line 5), "
        "3 repeated heading (lines 7, 8, 9)",
    ]


@pytest.mark.parametrize(
    ("heading", "name", "cell"),
    [
        ("Temp (degF)", "t", "5 F"),
        ("Temperature, °F", "t", "5 F"),
        ("temp_F", "t", "5 F"),
        ("Temp°F", "t", "5 F"),
        ("Temperature in K", "t", "5 K"),
        ("Pressure [psia]", "p", "5 psia"),
        ("API gravity", "density", "5 API"),
        ("Relative density (-)", "density", "5 RD"),
        ("Density at 15 °C (kg/m³)", "density", "5 kg/m3"),
        ("BS&W %", "sw", "5 %"),
        ("VCF", "ctl", "5"),
        ("Gross standard volume / bbl", "gsv", "5 bbl"),
    ],
)
def test_usual_headings(read, heading, name, cell):
    assert read(f"{heading};id\n5;a\n", TICKET).rows == [Row(2, {name: cell, "id": "a"})]


def test_a_heading_that_only_begins_like_a_name_is_not_used(read):
    found = read("t,iv,Gross,t_in\n2,1,3,5\n", TICKET)
    assert (found.cells, found.table.unused) == ([["2", "1"]], ["Gross", "t_in"])


def test_mapped_columns(read):
    mapped = {"t": "tt101 (degF)", "iv": "Gross", "p": "p (inlet) (bar)"}
    found = read("t,TT101,Gross (bbl),p (inlet)\n1,68,3,4\n", TICKET, columns=mapped)
    assert found.rows == [Row(2, {"t": "68 F", "iv": "3 bbl", "p": "4 bar"})]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("a,b\n1,2\n", {}, "no heading row that names any of id, iv, t.*seen: 'a', 'b'"),
        ("Temp,Line temp\n1,2\n", {}, "'Temp' and 'Line temp' could each be t:\\s+--column t=Temp"),
        ("t (psi)\n1\n", {}, "not a unit of temperature.*\\s+--column"),
        ("t (degR)\n1\n", {}, "not a unit of temperature"),
        ("t,p\nF,feet\n1,2\n", {}, "not a unit of pressure"),
        ("t (C),p\nF,bar\n1,2\n", {}, "both C and F"),
        ("t (C)\n1\n", {"columns": {"t": "t (F)"}}, "both C and F"),
        ("t,p\n1,2\n", {"columns": {"p": "PT1"}}, "fits no heading"),
        ("t\n1\n", {"columns": {"x": "t"}}, "--column x: the names are"),
        ('iv,t\n"1,250",15\n', {}, "line 2 .*'iv': '1,250' is 1250 with --decimal-mark point"),
        ("iv;t\n1.250;15\n", {}, "--decimal-mark"),
        ("iv;t\n1,250;15.5\n1;15,5\n", {}, "--decimal-mark"),
        ('t,id\n1,"a\n2,b\n3,c\n', {}, "line 2: a quote is not closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "is not text"),
        (b"PK\x03\x04 cut short", {}, "cannot be read as a workbook"),
        (b"PAR1 cut short", {}, "cannot be read as Parquet"),
        ("t\n1\n", {"encoding": "hex"}, "not a known text encoding"),
        ("t\n1\n", {"encoding": "utf-16"}, "is not in utf-16"),
        ("t\n1\n", {"sheet": "a"}, "not a workbook"),
        ("t\n1\n", {"decimal_mark": "dot"}, "point or comma"),
        pytest.param("t\n1\n" + "1" * 100_001, {}, "line 3: is longer than the limit", id="long"),
        pytest.param("t" + ",x" * 2000, {}, "limit of 2,000 columns", id="wide"),
    ],
)
def test_refusals_name_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, TICKET, **options)


@pytest.mark.parametrize(
    ("content", "mark", "cell"),
    [
        ('iv,t\n"1,250",15\n', "point", "1250"),
        ('iv,t\n"1,250",15\n', "comma", "1.250"),
        ('iv,t\n"1,250",15.5\n', None, "1250"),
        ("iv;t\n1,250;15,5\n", None, "1.250"),
        ("iv;t\n1.250;15,5\n", None, "1250"),
        ("iv,t\n1.250,15\n", None, "1.250"),
        ("iv;t\n1.234.567,80;15\n", None, "1234567.80"),
        ("iv;t\n1'250.5;15\n", None, "1250.5"),
        ("iv;t\n12 5;15\n", None, "12 5"),
        ("iv;t\n12,5;15\n", "point", "12,5"),
        ("density\tt\n998.203\t20\n", None, "998.203"),
        ("t\n20,5\n", None, "20.5"),
        ("t (F)\n68°\n", None, "68 F"),
    ],
)
def test_decimal_marks(read, content, mark, cell):
    assert read(content, TICKET, decimal_mark=mark).cells[0][0] == cell


def test_no_row_is_dropped_or_misread(read):
    found = read("t1,t2,cc\n20,20,1.0\n20,5,20,1.0\n20,5,20,\n20,20\n#N/A,1,1\n-,-,-\nEnd of log\n")
    assert found.lines == [2, 3, 4, 5, 6, 7, 8]
    assert found.cells[1] == found.cells[2] == ["(row does not fit 3 columns)"] * 3
    assert found.cells[3:] == [["20", "20", ""], ["#N/A", "1", "1"], ["-"] * 3, ["End of log", "", ""]]
    assert found.notes[-1] == "missing cells read as empty: 2 short (lines 5, 8)"


def test_a_gap_in_aligned_columns_stays_in_its_place(read):
    found = read("  t1    t2   cc\n   F     F\n20.5        1.0\n        21  1.0\n1 1.00000000\n")
    assert found.cells == [["20.5 F", "", "1.0"], ["", "21 F", "1.0"], ["(row does not fit 3 columns)"] * 3]


def test_lines_are_physical(read):
    found = read('"Temp\n(F)",id\n68,"two\nlines"\n\n59,b\n', TICKET)
    assert found.rows == [Row(3, {"t": "68 F", "id": "two\nlines"}), Row(6, {"t": "59 F", "id": "b"})]


@pytest.mark.parametrize(
    ("cell", "number", "decimals"),
    [
        ("1.2500", 1.25, 4),
        ("+.5", 0.5, 1),
        ("0.000", 0, 3),
        ("1.50E-3", 0.0015, 5),
        ("1.5e3", 1500, 0),
        ("0.30000000000000004", 0.1 + 0.2, 17),
        ("28.0500000000000000", 28.05, 16),
        ("28.050000000000001", math.nan, 15),
        *((cell, math.nan, 0) for cell in ("", "NaN", "inf", "1e999", "1e-999", "1e-320", "2.5 F", "1_0")),
    ],
)
def test_numbers_and_decimals(read, cell, number, decimals):
    found = read(f"t1,t2\n1,{cell}\n")
    np.testing.assert_equal((found.numbers["t2"], found.decimals["t2"]), ([number], decimals))


@pytest.mark.parametrize(("separator", "mark"), [(",", "point"), (";", "comma"), ("\t", "point")])
def test_the_routes_agree_on_untidy_blocks(read, monkeypatch, separator, mark):
    monkeypatch.setattr(text, "BATCH_ROWS", 4)
    draw = random.Random(separator)
    odd = [
        "",
        " 7 ",
        "1,5",
        "1.250",
        '"2,5"',
        '"a\nb"',
        '""',
        "1 000",
        "5 F",
        "# c",
        "---",
        "t1",
        "Total",
        "1e-3",
    ]
    lines = [
        separator.join(
            draw.choice(odd) if draw.random() < 0.15 else str(draw.randrange(-99, 99) / 4)
            for _ in range(draw.choice([3] * 30 + [0, 1, 4]))
        )
        for _ in range(160)
    ]
    found = read("\n".join([separator.join(["t1", "t2", "cc"]), *lines]), decimal_mark=mark)
    assert 130 < len(found.rows) < 160


def test_a_large_file_comes_in_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BATCH_ROWS", 30_000)
    path = tmp_path / "large.csv"
    path.write_text("t1;cc\n" + "".join(f"{i},5;1,000\n" for i in range(70_000)))
    with open_table(str(path), LOG, ReadOptions()) as table:
        batches, progress = zip(*((batch, table.progress) for batch in table.batches()), strict=True)
    assert len(batches) == 3
    assert 0 < progress[0] < progress[1] < progress[2] == 1
    assert np.array_equal(np.concatenate([b.numbers("t1") for b in batches]), np.arange(70_000) + 0.5)
    assert (batches[-1].lines[-1], batches[0].decimals("cc")) == (70_001, 3)


def test_standard_input_and_missing_files(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"t1\n20\n")))
    assert Read("-", LOG, ReadOptions()).cells == [["20"]]
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            Read(str(path), LOG, ReadOptions())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["t1\n20\n"], daemon=True).start()
    assert Read(str(pipe), LOG, ReadOptions()).cells == [["20"]]


def test_small_files_import_only_what_they_need(tmp_path):
    (path := tmp_path / "small.csv").write_text("t\n20\n")
    script = """
import sys
from meterproof.files.table import Field, ReadOptions, open_table
with open_table(sys.argv[1], [Field("t", None)], ReadOptions()) as table:
    assert list(table.rows()) and "numpy" not in sys.modules
    assert list(table.batches()) and "polars" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, path], check=True)


def test_parquet(read, monkeypatch):
    monkeypatch.setattr(parquet, "BATCH_ROWS", 2)
    columns = {
        "t1 (F)": pl.Series([28.05, 20, None], dtype=pl.Float32),
        "t2": ["20,5", " 21", "x"],
        "cc": [Decimal("1.250"), Decimal("1.000"), None],
        "tags": [[1], [2], [3]],
    }
    pl.DataFrame(columns).write_parquet(packed := io.BytesIO())
    found = read(packed.getvalue())
    assert found.cells == [["28.05 F", "20.5", "1.250"], ["20 F", "21", "1.000"], ["", "x", ""]]
    assert (found.lines, found.numbers["t1"][0]) == ([1, 2, 3], 28.05)
    assert found.decimals == {"t1": 2, "t2": 1, "cc": 3}


@pytest.mark.parametrize("dashes", ["-,-,-", "[-],,(-)", "-,,"])
def test_a_units_row_of_dashes_is_skipped(read, dashes):
    found = read(f"t1,t2,cc\n{dashes}\n20.5,21,1.000090\n-4.25,18.0,0.999812\n")
    assert found.cells == CLEAN
    assert "skipped: 1 units (line 2)" in found.notes


@pytest.mark.parametrize(("separator", "mark"), [(",", "point"), (";", "comma"), ("\t", "point")])
def test_the_scanner_reads_what_the_other_routes_do(read, monkeypatch, separator, mark):
    monkeypatch.setattr(text, "BATCH_ROWS", 12)
    scan, taken = scanned.scanned_batch, []
    monkeypatch.setattr(scanned, "scanned_batch", lambda *args: taken.append(scan(*args)) or taken[-1])
    draw = random.Random(separator)
    odd = [
        "",
        "-",
        ".",
        "-0",
        "-0.0",
        "+5",
        ".5",
        "5.",
        " 7",
        "7 ",
        "- 7",
        "007.50",
        "1e3",
        "1.2.3",
        *("5 F", "-0.0 F", "05 F", "5. F", ".5 F", "5.50F", " 5.5 F", "5 C", "5 bbl"),
        "é",
    ]

    def cell():
        digits = "".join(draw.choices("0123456789", k=draw.choice([1, 3, 6, 14, 15, 16, 17, 25])))
        at = draw.randint(1, len(digits))
        number = draw.choice(["", "-"]) + f"{digits[:at]}.{digits[at:]}".rstrip(".")
        return (draw.choice(odd) if draw.random() < 0.2 else number).replace(".", ".,"[mark == "comma"])

    lines = [separator.join([str(row), cell(), cell()]) for row in range(120)]
    found = read("\r\n".join([separator.join(["t1", "t2", "cc"]), *lines]), decimal_mark=mark)
    assert len(found.rows) == 120
    assert sum(batch is not None for batch in taken) > 5
