"""A project as a script sees it."""

import os
from collections.abc import Iterable
from pathlib import Path

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.project.file import ProjectFile
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.spreadsheets import write_csv, write_xlsx
from ocalign_core.review.entries import Role, SignOff, Stamp, Verdict
from ocalign_core.review.review import CarryOver, Review, decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import same_file


class Project:
    """An audit and its review in one file, which the window opens too. What a method records is on the disk at once."""

    def __init__(self, file: ProjectFile) -> None:
        self._file = file

    @classmethod
    def create(cls, path: str | os.PathLike[str], audit: Audit) -> "Project":
        """Write a new project, in place of any file of that name."""
        return cls(ProjectFile.create(path, audit))

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Project":
        """Read a project, with its findings as they were stored. Look at `alterations` before you rely on it."""
        return cls(ProjectFile.open(path))

    @property
    def audit(self) -> Audit:
        return self._file.audit

    @property
    def digest(self) -> str:
        """The digest over the whole file that a working paper prints. Empty for format 1 and for an altered file."""
        return self._file.digest

    @property
    def alterations(self) -> list[str]:
        """What was ever found to be changed outside OCAlign."""
        return [entry.note for entry in self._file.review.alterations]

    @property
    def signed_by(self) -> list[Role]:
        """The roles whose sign-off stands."""
        return self._file.review.signed_by(self.audit)

    def verdict(self, finding: Finding) -> Verdict:
        return self._file.review.verdict(finding.key)

    def judge(
        self, findings: Group | Iterable[Finding], verdict: Verdict, note: str = "", *, by: str, role: Role = "preparer"
    ) -> None:
        """Give a verdict to a whole group, or to single findings, where it overrides their group's."""
        decision = decide(Stamp.now(by, role), verdict, findings, note)
        if not self.audit.findings.keys() >= decision.findings.keys():
            raise InputError("these findings are not those of the project's audit")
        self._file.record(decision)

    def draw_sample(
        self, size: int, seed: int, group: Group | None = None, *, by: str, role: Role = "preparer"
    ) -> list[Finding]:
        """Draw and record a random sample of all findings, or of a group."""
        frame = next((frame for frame in frames(self.audit) if frame.id == (group.id if group else "findings")), None)
        if frame is None:
            raise InputError("the project has no such findings to draw from")
        sample = draw_sample(Stamp.now(by, role), self.audit, frame, size, seed)
        self._file.record(sample)
        return [self.audit.findings[key] for key in sample.drawn]

    def sign_off(self, conclusion: str, *, by: str, role: Role = "preparer") -> None:
        """Raises InputError, which lists the changes, if another program has added to the file since the last call."""
        self._file.record(SignOff(Stamp.now(by, role), self.audit.digest, conclusion))

    def carry_over(self, audit: Audit) -> CarryOver:
        """What `replace_audit` would do to the review. Nothing is changed."""
        return self._file.review.carry_over(self.audit, audit)

    def replace_audit(self, audit: Audit) -> None:
        """Store other results. A verdict stays with each finding that has the same key."""
        self._file.save(audit, self._file.ranking)


def dossier_of(source: Audit | Project, output: str | os.PathLike[str]) -> Dossier:
    """What is to be exported to `output`, which may not be the project itself."""
    if isinstance(source, Audit):
        return Dossier(analyse(source), Review())
    file = source._file
    if same_file(output, file.path):
        raise InputError("this is the project file. Choose another name", os.fspath(output))
    return Dossier(analyse(file.audit, file.ranking), file.review, file.digest)


def write_findings(source: Audit | Project, path: str | os.PathLike[str]) -> None:
    """Write the workbook or the table of findings, as the name ends in `.xlsx` or `.csv`."""
    if (write := {".xlsx": write_xlsx, ".csv": write_csv}.get(Path(path).suffix.lower())) is None:
        raise InputError("the name must end in .xlsx or .csv", os.fspath(path))
    write(dossier_of(source, path), path)
