"""Keeps networks going with nobody posting. Every API and worker process does; they need no leader."""

import logging
from functools import partial

from passplan.logs import fields
from passplan.network.deltas import after_deltas
from passplan.network.outlook import outlook_of
from passplan.network.state import EMPTY
from passplan.store import networks, upkeep
from passplan.store.broker import Broker
from passplan.store.database import Database
from passplan.store.documents import Stored
from passplan.store.upkeep import Due
from passplan_worker.periodic import attempt

log = logging.getLogger(__name__)


def keep_networks(database: Database, broker: Broker) -> None:
    for due in upkeep.due(database):
        attempt(partial(_keep, database, broker, due), "keeper")  # One network must not stop the others.


def _keep(database: Database, broker: Broker, due: Due) -> None:
    network_id = due.in_force.network
    if not due.has_outlook:
        state = after_deltas(EMPTY, map(Stored.json, networks.chain(database, due.in_force).deltas))
        upkeep.add_outlook(database, network_id, outlook_of(state, due.made_at))
    if change_id := upkeep.look(database, network_id):
        log.info("Change queued by its network", extra=fields(change=change_id, network=network_id))
        broker.wake_soon()
