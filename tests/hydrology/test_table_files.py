"""Tables as people and their programs write them."""

import pytest

from tests.hydrology.test_series_files import workbook
from tests.models import lake_model, near, plant_model, refused, run

PLAIN = "level_m,volume_hm3\n100,0\n200,1000.5\n300,1036.5\n"
MODEL = lake_model({"level_volume": {"file": "table"}}, inflow_m3s={"lake": 100})
CELLS = [["level_m", "volume_hm3"], [100, 0], [200, 1000.5], [300, 1036.5]]
FORMS = {
    "plain": PLAIN,
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": "level_m;volume_hm3\r\n100;0\r\n200;1.000,5\r\n300;1.036,5\r\n",
    "spaces": PLAIN.replace(",", "   "),
    "title and source": f"Survey of 1998\n\n{PLAIN}Source: the owner\n",
    "other columns": "note,Volume hm3,Level m\n,0,100\nfull,1000.5,200\n,1036.5,300\n",
    "from the top down": "level_m,volume_hm3\n300,1036.5\n200,1000.5\n100,0\n",
    "units in brackets": "level_m (cm),volume_hm3 [m³]\n10000,0\n20000,1000.5e6\n30000,1036.5e6\n",
    "row of units": PLAIN.replace("hm3\n", "hm3\nm,hm³\n"),
    "workbook": workbook(CELLS),
    "workbook with notes first": workbook([["Survey"], ["of 1998"]], [[], *([None, *row] for row in CELLS)]),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_usual_form_of_a_file_gives_the_same_table(content):
    columns = run(MODEL, {"table": content}).columns
    assert (columns["lake.level_m"][0], columns["lake.volume_hm3"][0]) == near((201, 1000.86))


@pytest.mark.parametrize(
    "content", ["discharge_m3s,efficiency\n0,80%\n20,90 %", "discharge_m3s,efficiency (%)\n0,80\n20,90"]
)
def test_efficiencies_may_be_in_per_cent(content):
    data = plant_model({"A": {"efficiency": {"file": "table"}}}, {"mode": 8, "discharge_m3s": {"A": 10}})
    assert run(data, {"table": content}).columns["hpp.power_mw"] == near([9.81 * 0.85])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "table: is empty"),
        (PLAIN.replace("volume_hm3", "X"), "table, line 1: has no column volume_hm3"),
        (PLAIN.replace("1000.5", ""), "table, line 3: volume_hm3 is empty"),
        (PLAIN.replace("1000.5", "2000"), "row 3 (table, line 4): volume falls from 2000 to 1036.5 hm³"),
        (PLAIN.replace("100,0", "#DIV/0!,0"), "table, line 2: level_m is '#DIV/0!'"),
        (PLAIN.replace("100,0", "#REF!,#REF!"), "table, line 2: level_m is '#REF!'"),
        (PLAIN.replace("100,0", "n/a,n/a"), "table, line 2: level_m is n/a"),
        (PLAIN.replace("100,0", "100 m,0 hm3"), "table, line 2: level_m is '100 m'"),
        (PLAIN.replace("200,", "#N/A,"), "table, line 3: level_m is #N/A"),
        (PLAIN.replace("level_m", "level_m (MW)"), "MW is not a unit of level"),
    ],
)
def test_a_spoilt_table_is_refused_with_its_line(content, words):
    assert words in refused(MODEL, {"table": content})
