"""The states of networks, of which each process keeps the last few that it has seen."""

import threading

from passplan.network.deltas import after_deltas
from passplan.network.state import EMPTY, State
from passplan.store import networks
from passplan.store.conditions import Mark
from passplan.store.database import Database
from passplan.store.documents import Stored
from passplan_worker.context import patiently

_CACHED_NETWORKS = 4
_states: dict[str, tuple[Mark, State]] = {}  # Least recent first.
_states_lock = threading.Lock()


def state_at(database: Database, mark: Mark) -> State:
    known, state = _states.get(mark.network, (None, EMPTY))
    if known == mark:
        return state
    chain = patiently(lambda: networks.chain(database, mark, known))
    return after_deltas(EMPTY if chain.is_whole else state, map(Stored.json, chain.deltas))


def remember(mark: Mark, state: State) -> None:
    with _states_lock:
        _states.pop(mark.network, None)
        _states[mark.network] = mark, state
        if len(_states) > _CACHED_NETWORKS:
            del _states[next(iter(_states))]
