import openpyxl
import pytest
from fe_fatigue_plugins.paraview.columns import load_columns

import fe_fatigue as ff


@pytest.mark.parametrize(
    ("heading", "offered"),
    [("Time [s],Fx [N],Fy [N]\n", ["Fx [N]", "Fy [N]"]), ("Time [s],F,F\n", ["2", "3"])],
)
def test_each_entry_reads_its_own_column_and_the_time_is_not_offered(tmp_path, heading, offered):
    path = tmp_path / "load.csv"
    path.write_text(heading + "0,5,7\n1,-5,-7\n2,4,6\n")
    assert load_columns(str(path)) == offered
    assert [ff.read_history(path, column=name)[0] for name in offered] == [5, 7]


def test_a_workbook_offers_the_columns_of_every_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Only a note"])
    for name, peak in (("road", 5), ("track", 7)):
        sheet = book.create_sheet(name)
        for row in (["F"], [peak], [-peak], [1]):
            sheet.append(row)
    book.save(tmp_path / "load.xlsx")
    assert load_columns(str(tmp_path / "load.xlsx")) == ["road!F", "track!F"]
    assert ff.read_history(tmp_path / "load.xlsx", column="track!F")[0] == 7
