"""The rows for storage: data flows from each segment to the next, or down through the contacts in it."""

import numpy as np

from passplan.solver.model.levels import DATA
from passplan.solver.model.problem import STORE, Problem
from passplan.solver.model.tables import Record, Table
from passplan.solver.proof.linear.contacts import Contacts
from passplan.solver.proof.linear.programme import Programme, pairs_within_limit


def add_stores(programme: Programme, contacts: Contacts, problem: Problem, postings: Table) -> None:
    postings = np.sort(postings[problem.accounts["kind"][postings["account"]] == STORE], order="account")
    numbers, firsts = np.unique(postings["account"], return_index=True)
    for store, own in zip(
        problem.accounts[numbers], np.split(postings["candidate"], firsts[1:]), strict=False
    ):
        _add_store(programme, contacts, problem, store, own)


def _add_store(
    programme: Programme, contacts: Contacts, problem: Problem, store: Record, candidates: Table
) -> None:
    segments = problem.segments[store["first_segment"] : store["end_segment"]]
    times, capacity_kbit = segments["start"], store["capacity_kbit"]
    arriving_kbit = segments["filling_kbps"][:-1] * np.diff(times)
    terms = problem.candidates[candidates]
    starts = np.maximum(times[0], terms["earliest_start"] + terms["data_lead_s"])
    ends = np.maximum(starts, terms["latest_end"] - terms["data_tail_s"])
    rates_kbps = problem.tasks["rate_kbps"][terms["task"]]

    # With no downlink, a store is as full as it can ever be.
    most_kbit = segments["level_kbit"][:-1] + arriving_kbit
    sent = programme.add_columns(most_kbit)
    kept = programme.add_columns(np.minimum(most_kbit, capacity_kbit))
    programme.add_terms(DATA, sent, 1)
    balances = programme.add_rows(np.append(most_kbit[0], arriving_kbit[1:]))
    programme.add_terms(balances, sent, 1)
    programme.add_terms(balances, kept, 1)
    programme.add_terms(balances[1:], kept[:-1], -1)

    downlink, segment = pairs_within_limit(
        np.searchsorted(times, starts, "right") - 1, np.searchsorted(times, ends)
    )
    overlaps_s = np.minimum(ends[downlink], times[segment + 1]) - np.maximum(starts[downlink], times[segment])
    possible_kbit = rates_kbps[downlink] * np.minimum(overlaps_s, terms["longest_s"][downlink])
    carried = programme.add_rows(np.zeros(len(sent)))
    programme.add_terms(carried, sent, 1)
    contacts.add_terms(carried[segment], candidates[downlink], -np.minimum(possible_kbit, most_kbit[segment]))

    # A contact that is cut short carries less.
    [in_all] = programme.add_rows(np.zeros(1))
    programme.add_terms(in_all, sent, 1)
    contacts.add_terms(in_all, candidates, per_contact=0, per_second=-rates_kbps)
