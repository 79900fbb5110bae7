import pytest
from msgspec.structs import replace

from ocalign_core.alignment.settings import Settings
from ocalign_core.cli import main
from ocalign_core.fit.joining import joining_mismatches
from ocalign_core.formats.nets import write_net
from ocalign_core.net.editing import rename_type
from tests.support import make_log, make_net


def paid_in_batches(name, size=10, *own_events):
    """Twenty orders, each paid by an event of its own that names a batch. The batches' type has this name."""
    events = (event for n in range(20) for event in (f"place: o{n}", f"pay: o{n} p{n // size}"))
    log = make_log(*events, *own_events)
    types = {o: name if kind == "package" else kind for o, kind in log.object_types.items()}
    net = make_net("place: o0>o1", "pay: o1>oZ p0>p0", ": p0>pZ")
    return replace(log, object_types=types), rename_type(net, "package", name)


@pytest.mark.parametrize(
    ("case", "warns"),
    [
        (("Payment batches", 2), True),
        (("User ID", 2), True),
        (("ZX_GRP", 5), True),
        (("ZX_GRP", 2), False),
        (("ZX_GRP", 5, "close: p0"), False),  # it has a life of its own
        (("Customer invoice", 10), False),
        (("batch", 1), False),
    ],
)
def test_parties_and_batches_are_told_from_documents(case, warns):
    log, net = paid_in_batches(*case)
    found = joining_mismatches(log, net, Settings())
    assert len(found) == warns
    for mismatch in found:
        assert joining_mismatches(log, *mismatch.remedies[0].apply(net, Settings())) == []


def test_the_command_warns_and_names_the_option_that_leaves_the_type_out(tmp_path, capsys):
    rows = [
        f"{step}{n},{step},2024-01-0{day},['o{n}'],{batch}"
        for n in range(4)
        for day, step, batch in ((1, "place", ""), (2, "pay", "['b1']"))
    ]
    header = "ocel:eid,ocel:activity,ocel:timestamp,ocel:type:order,ocel:type:batch"
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    write_net(paid_in_batches("batch")[1], tmp_path / "net.json")
    command = ["align", str(tmp_path / "log.csv"), "--net", str(tmp_path / "net.json")]
    assert main(command) == 0
    assert 'To leave it out: --ignore-type "batch"' in capsys.readouterr().err
    assert main([*command, "--ignore-type", "batch"]) == 0
    out, err = capsys.readouterr()
    assert "4  conforming" in out
    assert "warning" not in err
    assert main([*command, "--ignore-type", "bach"]) == 2
