"""What an import asks. Every question has one shape, so the page, the flags and the saved answers share it."""

from collections import Counter
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.exchange.kinds import FIELDS
from fleet.register.names import name_key

YES, NO = "yes", "no"
CALENDAR_TIME, SERVICE_DATES, SAME_EVENT, FINER_CLASS = "calendar_time", "service_dates", "same_event", "finer_class"
ADD_UP, SAME_PART = "add_up", "same_part"
YES_OR_NO = {
    ADD_UP: _("rows that add up"),
    SAME_PART: _("one part"),
    CALENDAR_TIME: _("calendar time"),
    SERVICE_DATES: _("service dates"),
    SAME_EVENT: _("one event"),
    FINER_CLASS: _("finer class"),
}
MOST_ASKED = 2000


class Question(NamedTuple):
    topic: str  # one of our columns, whose value is in question, or one of `YES_OR_NO`
    subject: str
    offer: str  # the likeliest answer; empty if nothing points to one
    suggested: bool  # whether accepting the suggestions takes the offer
    answer: str  # empty while it is open
    detail: str = ""
    rows: int = 0
    by_suggestion: bool = False


def topic_label(topic: str) -> str:
    return str(capfirst(YES_OR_NO.get(topic) or FIELDS[topic].label))


class Questions:
    """One import's questions, and the answers that it knows: saved, given now, or suggested."""

    def __init__(self, answers: dict[str, dict[str, str]], *, accept: bool) -> None:
        self.answers, self.accept = answers, accept
        self.taken: dict[str, dict[str, str]] = {}  # the suggestions that were accepted
        self.rows: Counter[tuple[str, str]] = Counter()
        self._asked: dict[tuple[str, str], Question] = {}

    def answer(self, topic: str, subject: str) -> str:
        return self.answers.get(topic, {}).get(name_key(subject), "")

    def ask(
        self, topic: str, subject: str, offer: str = "", *, suggested: bool = True, detail: str = "", known: str = ""
    ) -> str:
        """The answer, or nothing while it is open. `known` is an answer that needs no asking, but is shown."""
        key = name_key(subject)
        if (topic, key) not in self._asked:
            answer = self.answer(topic, subject) or known
            suggested = suggested and bool(offer)
            if by_suggestion := not answer and suggested and self.accept:
                answer = offer
                self.settle(topic, subject, offer)
            shown = subject[:500].replace("\0", " ")
            self._asked[topic, key] = Question(topic, shown, offer, suggested, answer, detail, 0, by_suggestion)
        return self._asked[topic, key].answer

    def settle(self, topic: str, subject: str, answer: str) -> None:
        for answers in (self.answers, self.taken):
            answers.setdefault(topic, {})[name_key(subject)] = answer

    def count(self, topic: str, subject: str, rows: int = 1) -> None:
        self.rows[topic, name_key(subject)] += rows

    @property
    def asked(self) -> list[Question]:
        """The open ones are never left off."""
        counted = [question._replace(rows=self.rows[key]) for key, question in self._asked.items()]
        if len(counted) > MOST_ASKED:
            counted.sort(key=lambda question: bool(question.answer))
        return counted[:MOST_ASKED]
