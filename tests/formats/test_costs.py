import pytest

from ocalign_core import InputError, Settings
from ocalign_core.formats.costs import read_costs

COSTS = {"Prüfung": 2, "pick, pack": 1200}, {"Prüfung": 5, "pick, pack": 1200}
CSV = 'activity,log,model\nPrüfung,2,5\n"pick, pack",1200,1200\n'
FORMS = {
    "JSON by activity": '{"Prüfung": {"log": 2, "model": 5}, "pick, pack": 1200}'.encode(),
    "JSON by side": '{"log": {"Prüfung": 2, "pick, pack": 1200}, "model": {"Prüfung": 5, "pick, pack": 1200}}'.encode(),
    "JSON with loose numbers": '{"Prüfung": {"log": 2.0, "model": "5"}, "pick, pack": 1.2e3}'.encode("utf-8-sig"),
    "CSV": CSV.encode(),
    "UTF-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": CSV.replace("\n", "\r").encode("cp1252"),
    "title, semicolons": "Costs\n\n Activity ;Log cost;MODEL\nPrüfung;2,00;5E+00\n;;\npick, pack;1200;1200".encode(),
    "the side last": "Activity name\tcost_model\tCost (log)\nPrüfung\t5\t2\npick, pack\t1200\t1200".encode(),
    "one cost for both": "activity|cost|model\nPrüfung|2|5\npick, pack|1200|".encode(),
}
REFUSED = [
    ("activity,cost\npay,0", "line 2", "whole number"),
    ("activity,cost\npay,1\nship,1.5", "line 3", "not '1.5'"),
    ("activity,cost\npay,1.000", "line 2", "without separators"),
    ("activity,cost\npay,1000001", "line 2", "whole number"),
    ("activity,cost\npay,NaN", "line 2", "not 'NaN'"),
    ("activity,log,model\npay,1,200,3", "line 2", "more cells than the header"),
    ("activity,cost\npay,1\npay,2", "line 3", "two different costs"),
    ("activity,cost\n,2", "line 2", "no activity"),
    ("activity,cost 2024,cost 2025\npay,1,2", "line 1", "two columns"),
    ("activity,cost\nОплата счёта,2", "line 2", "Save the file as UTF-8"),
    ("name,price\npay,2", None, "give the columns"),
    ('{"pay": true}', "'pay'", "not True"),
    ('{"pay": {"lgo": 2}}', "'pay'", "only 'log' and 'model'"),
    ('{"pay": 2', None, "truncated"),
]


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_costs(data, tmp_path):
    (tmp_path / "costs").write_bytes(data)
    assert read_costs(tmp_path / "costs") == COSTS


@pytest.mark.parametrize(("text", "place", "cause"), REFUSED)
def test_a_doubtful_file_is_refused_with_place_and_cause(text, place, cause, tmp_path):
    (tmp_path / "costs").write_bytes(text.encode("cp1251"))
    with pytest.raises(InputError, match=cause) as refusal:
        read_costs(tmp_path / "costs")
    assert refusal.value.file.endswith("costs")
    assert refusal.value.place == place


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "quick"},
        {"missing_objects": "always"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"log_costs": {"pay": 0}},
        {"model_costs": {"pay": 1.5}},
    ],
    ids=str,
)
def test_settings_refuse_what_has_no_meaning(options):
    with pytest.raises(InputError):
        Settings(**options)
