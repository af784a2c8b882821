"""Labels for the rows of a table that have none, learned from the rows that have one."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.blocks.kinds import Curves
from fleet.files import reading
from fleet.files.reading import Options
from fleet.files.reading.cells import NOTHING, refusal
from fleet.methods.texts.labelling import FEWEST_EXAMPLES, MOST_EXAMPLES, MOST_LABELS, SURE, learn
from fleet.register.names import NAME_LENGTH, name_key
from fleet.texts.wording import chance
from fleet.web.numbers import percent, whole
from fleet.web.tables import Column, Table
from fleet.workbench.columns import read_rows
from fleet.workbench.reports import Report, Section

LONGEST_CELL = 32_767  # a spreadsheet's own limit


class Suggested(NamedTuple):
    text: str
    suggestion: str | None
    confidence: float


class WordsReport(Report):
    def __init__(self, name: str, content: bytes) -> None:
        parsers = {"text": reading.text(LONGEST_CELL), "label": reading.text(NAME_LENGTH)}
        table = read_rows(name, content, Options(), parsers, {}, gaps=True)
        table.check()
        spellings: dict[str, str] = {}  # "Leak" and "leak" are one label
        texts, labels, asked = [], [], []
        for row in table.rows:
            text, label = row.cells.get("text", ""), row.cells.get("label", "")
            if label.casefold() in NOTHING | {""}:
                asked.append(text)
            elif text:
                texts.append(text)
                labels.append(spellings.setdefault(name_key(label), label))
        if not (labeller := learn(texts, labels)):
            cause = _("Label at least %(fewest)d rows, with two or more different labels, to learn from.")
            raise refusal(name, cause % {"fewest": FEWEST_EXAMPLES})
        self.trial, self.examples, self.labels = labeller.trial, len(texts), len(spellings)
        self.suggested = [Suggested(text, *answer) for text, answer in zip(asked, labeller.suggest(asked), strict=True)]
        sentence = _("Rows with no label: %(asked)s. Suggested with a confidence of %(level)s or more: %(sure)s.")
        sure = sum(row.confidence >= SURE for row in self.suggested)
        self.sentence = sentence % {"asked": whole(len(asked)), "level": percent(SURE), "sure": whole(sure)}
        self.notes = table.notes
        if self.examples > MOST_EXAMPLES:
            self.notes.append(_("It learned from a sample of %(most)s rows.") % {"most": whole(MOST_EXAMPLES)})
        if self.labels > MOST_LABELS:
            self.notes.append(_("Only the %(most)d commonest labels are suggested.") % {"most": MOST_LABELS})

    def figures(self) -> list[tuple[str, str]]:
        def of(part: int, total: int) -> str:
            return _("%(part)s of %(all)s") % {"part": whole(part), "all": whole(total)}

        surely = _("Right when the confidence was %(level)s or more") % {"level": percent(SURE)}
        return [
            (_("Labelled rows"), whole(self.examples)),
            (_("Different labels"), whole(self.labels)),
            (_("Right on labelled rows that were held out"), of(self.trial.right, self.trial.tried)),
            (surely, of(self.trial.sure_right, self.trial.sure)),
        ]

    def charts(self) -> list[Curves]:
        return []

    def sections(self) -> list[Section]:
        columns: list[Column[Suggested]] = [
            Column(_("Text"), lambda row: row.text),
            Column(_("Suggestion"), lambda row: row.suggestion),
            Column(
                _("Chance of being right"), lambda row: row.confidence, lambda row: chance(row.confidence), numeric=True
            ),
        ]
        return [Section(_("Suggestions"), Table("labels", columns, self.suggested, _("Every row has a label.")))]

    def method(self) -> str:
        return _(
            "Logistic regression learns each label from the runs of two to five letters in the texts, and from the "
            "engineering terms that it knows. The confidence is the chance of being right: it is fitted to how often "
            "such suggestions were right on labelled rows that were held out. It assumes that the other rows are "
            "like the labelled ones."
        )
