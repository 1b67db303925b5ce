"""From an input to its table of cells."""

import io
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from data_stages import points, tables_of

from pitzer_tools.own_data.table.data_source import gather
from pitzer_tools.own_data.words.numbers import measured


def test_the_rows_are_sorted_into_labels_cells_and_notes():
    (table,) = tables_of("A title\n,25 °C,60 °C\nm,phi,phi\n1,2,3,,seen\n,,,,x")
    assert (table.labels, table.headers) == ([["", "25 °C", "60 °C"]], ["m", "phi", "phi"])
    assert [column.tolist() for column in table.columns] == [["1"], ["2"], ["3"]]
    assert table.notes == ["passed over what stands in the margin of 2 rows (4, 5)"]


def test_long_tables_keep_every_cell():
    (table,) = tables_of("m,phi\n" + "".join(f"{n},{-n}\n" for n in range(1, 2502)))
    assert table.columns[1].tolist() == [str(-n) for n in range(1, 2502)]


def test_a_row_of_units_is_no_header():
    assert points("m_HCl,E\nmol/kg,mV\n0.1,352.4", ()) == [("E of HCl", 298.15, 0.1, 0.3524)]


@pytest.mark.parametrize(
    "cell",
    [
        "0.778(2)",
        "0.778 (2)",
        "0.7780(20)",
        "0.778(0.002)",
        "0.778±0.002",
        "0.778 +/- 0.002",
        "0.778 ± 2e-3",
        "7.78(2)e-1",
        "(7.78 ± 0.02)×10⁻¹",
    ],
)
def test_an_uncertainty_in_the_cell(cell):
    assert measured(cell) == pytest.approx((0.778, 0.002))
    assert measured(cell.replace(".", ","), ",") == pytest.approx((0.778, 0.002))


@pytest.mark.parametrize("cell", ["(0.778)", "0.778a", "0.778(a)", "7.78±0.02e-1", "0.778 ±"])
def test_what_is_no_number(cell):
    assert math.isnan(measured(cell)[0])


def test_aligned_text_keeps_a_number_and_its_uncertainty_together():
    (table,) = tables_of("m gamma\n0.1 0.778 ± 0.002\n1 0.657 (4) a note")
    assert table.columns[1].tolist() == ["0.778 ± 0.002", "0.657 (4)"]


@pytest.mark.parametrize("header", ["wt%", "mass fraction"])
@pytest.mark.parametrize(("value", "shown"), [(0.055, "0.0%"), ("5.5 %", "General")])
def test_cells_in_per_cent(header, value, shown):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in ([header, "phi"], [value, 0.94]):
        book.active.append(row)
    book.active["A2"].number_format = shown
    book.save(stream)
    assert points(stream.getvalue()) == points("wt%,phi\n5.5,0.94")
    assert points(f"{header};phi\n5,5%;0,94") == points("wt%,phi\n5.5,0.94")
    with pytest.raises(ValueError, match="is in per cent"):
        points("m,phi\n5.5%,0.94")


def test_the_numbers_of_a_frame_stay_numbers():
    frame = pd.DataFrame({"m": [0.1, np.nan, 1 / 3], "phi": [0.93, np.nan, 0.92], "by": None})
    (table,) = tables_of(frame)
    assert (table.rows.tolist(), table.columns[0].tolist()) == ([0, 2], [0.1, 1 / 3])


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (pd.DataFrame({"m": [1], "phi": [0.94]}).set_index("m"), {}),
        (pd.DataFrame([[1, 0.94]]), {"columns": {1: "m", 2: "phi"}}),
        (pd.DataFrame([["A title", None], ["m", "phi"], ["1", "0.94(1)"]]), {}),
        (pd.DataFrame({298.15: [0.94]}, pd.Index([1], name="m")), {"kind": "phi"}),
    ],
)
def test_a_frame_and_the_copy_in_its_report_read_alike(frame, options):
    for data in (frame, gather(frame)[0].content):
        assert points(data, **options) == [("φ of NaCl", 298.15, 1, 0.94)]
