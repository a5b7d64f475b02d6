"""Keeps the latest answers about revisions, which never change, for the stations that keep asking."""

from collections.abc import Hashable

_MOST_BYTES = 64 * 2**20
_MOST_ANSWERS = 1000


class AnswerCache:
    def __init__(self) -> None:
        self._answers: dict[Hashable, bytes] = {}  # Oldest first.

    def get(self, question: Hashable) -> bytes | None:
        return self._answers.get(question)

    def keep(self, question: Hashable, answer: bytes) -> None:
        self._answers[question] = answer
        while len(self._answers) > _MOST_ANSWERS or sum(map(len, self._answers.values())) > _MOST_BYTES:
            del self._answers[next(iter(self._answers))]
