import shutil
import subprocess

import pytest
from msgspec.structs import replace

from ocalign_core.review.entries import Scope, SignOff
from ocalign_core.review.review import decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.version import __version__
from ocalign_gui.exports.pdf import write_pdf
from ocalign_gui.views.nets import figure
from tests.audit.support import PREPARER, REVIEWER, aligned, dossier, orders, sample_audit, with_attributes


def text_of(path):
    """Without white space, since lines wrap anywhere."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    done = subprocess.run(["pdftotext", "-raw", "-enc", "UTF-8", path, "-"], capture_output=True, check=True)
    return "".join(done.stdout.decode().split())


def test_the_paper_has_all_that_an_outsider_needs(tmp_path):
    audit = sample_audit()
    history = [
        decide(PREPARER, "exception", audit.groups[0], "Paid through the urgent route"),
        draw_sample(PREPARER, audit, frames(audit)[0], 5, 4711),
        Scope(PREPARER, "Purchases 2025", "To test the approvals"),
        SignOff(REVIEWER, audit.digest, "The control does not work"),
    ]
    write_pdf(dossier(audit, *history), path := tmp_path / "a.pdf")
    text = text_of(path)
    for expected in (
        *("Purchases 2025", "To test the approvals", "The control does not work", "signed off by U901"),
        *(file.sha256 for file in audit.inputs),
        *(f"OCAlign {__version__}", "Cost per document", "Rows read, in all 3,196", "Record invoice", "seed 4711"),
        *("Paid through the urgent route", "vendor: V-017", "Expected at this point", "no claim of compliance"),
        *(finding.name + finding.sentence[:30] for finding in audit.findings.values()),
    ):
        assert expected.replace(" ", "") in text


def test_text_is_printed_as_typed_and_whole_over_any_number_of_pages(tmp_path):
    audit, words = aligned(orders("create <b>&amp;\\n")), [f"w{n}x" for n in range(1500)]
    write_pdf(
        dossier(audit, decide(PREPARER, "accepted", audit.groups[0].findings, " ".join(words))),
        path := tmp_path / "a.pdf",
    )
    text = text_of(path)
    assert "“<b>&amp;\\n”isnotinthepolicy" in text
    assert {text.count(word) for word in words} == {2}, "beside its finding, and in the history"


def test_a_log_without_events_gives_a_paper(tmp_path):
    write_pdf(dossier(aligned(replace(orders("create"), events=()))), path := tmp_path / "a.pdf")
    assert "Nodeviationwasfound" in text_of(path)


def test_a_cancelled_export_leaves_the_earlier_file_whole(tmp_path):
    def cancel(share):
        if share > 0.7:
            raise KeyboardInterrupt

    (path := tmp_path / "a.pdf").write_bytes(b"last month")
    with pytest.raises(KeyboardInterrupt):
        write_pdf(dossier(aligned(orders("create"))), path, progress=cancel)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"last month"]


def test_a_large_amount_is_not_broken_over_two_lines(tmp_path):
    audit = aligned(with_attributes(orders("create pay"), {"o1": {"amount": 3_169_420_953_123.75}}))
    write_pdf(dossier(audit), path := tmp_path / "a.pdf")
    text_of(path)
    words = subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8", errors="replace").split()
    assert [word.rstrip(".") for word in words if word.startswith("3,169")] == ["3,169,420,953,123.75"] * 3


def test_a_net_too_large_to_draw_is_only_listed(tmp_path, monkeypatch):
    monkeypatch.setattr(figure, "MOST_ELEMENTS", 5)
    write_pdf(dossier(aligned(orders("create approve pay"))), path := tmp_path / "a.pdf")
    assert all(words in text_of(path) for words in ("Thisnetistoolargetodraw", "approve"))
