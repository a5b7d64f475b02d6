"""What each webhook is sent of a revision. A revision is parsed once, however many webhooks there are."""

import json
from collections import defaultdict

from passplan.api.answer_cache import AnswerCache
from passplan.api.context import Service
from passplan.api.offload import offload
from passplan.network.views.revisions import Telling
from passplan.network.views.view import View
from passplan.store import networks
from passplan.store.conditions import Mark
from passplan.store.deliveries import Audience, Turn
from passplan.store.documents import Stored
from passplan.store.errors import NotFoundError

_HEAVY_BYTES = 8 * 2**20  # Over all audiences. Below this, a helper process costs more than it spares.


class Bodies:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._made = AnswerCache()  # For retries.

    async def of(self, wanted: list[tuple[Mark, Audience]]) -> list[bytes | None]:
        """Empty if no event matches, and None if the revision is gone."""
        bodies = {key: self._made.get(key) for key in wanted}
        missing = defaultdict(list)
        for (mark, audience), body in bodies.items():
            if body is None:
                missing[mark].append(audience)
        for mark, audiences in missing.items():
            try:
                revision = await self._service.call(networks.revision, mark.network, mark.number)
            except NotFoundError:
                continue
            if revision.mark == mark:
                heavy = revision.document.json_bytes * len(audiences) > _HEAVY_BYTES
                made = await offload(_bodies, revision.document, audiences, heavy=heavy)
                for audience, body in zip(audiences, made, strict=True):
                    bodies[mark, audience] = body
                    self._made.keep((mark, audience), body)
        return [bodies[key] for key in wanted]


def news_body(turn: Turn) -> bytes:
    """Empty if the webhook wants no news, or none of its alerts began or ended."""
    assert turn.news
    if not (turn.news.is_unattended if turn.wants_news is None else turn.wants_news):
        return b""
    filters = turn.audience.filters
    document = turn.news.told_to(View(tuple(filters.stations), tuple(filters.missions)), filters.satellites)
    return json.dumps(document, separators=(",", ":")).encode() if document else b""


def _bodies(revision: Stored, audiences: list[Audience]) -> list[bytes]:
    telling = Telling(json.loads(revision.json()))
    return [_body(telling, audience) for audience in audiences]


def _body(telling: Telling, audience: Audience) -> bytes:
    filters = audience.filters
    view = View(tuple(filters.stations), tuple(filters.missions))
    document = telling.to(view, filters._replace(stations=(), missions=()))
    if not document["events"]:
        return b""
    if audience.payload == "notice":
        named = {name: document[name] for name in ("revision", "network", "at", "now")}
        document = named | {"event_count": len(document["events"])}
    elif view.is_whole and filters.satellites:  # What was asked is about the whole network.
        document["asked"] = None
    return json.dumps(document, separators=(",", ":")).encode()
