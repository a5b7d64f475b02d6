"""Some tasks as a CP-SAT model, among other contacts that stay as they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from passplan.solver.cpsat.accounts import MAX_ARCS, AccountModel, Posting, Term, certain
from passplan.solver.cpsat.splits import PartUse, add_split
from passplan.solver.cpsat.stores import Drain, sent_kbit
from passplan.solver.model.accounts import account_gains, postings_of
from passplan.solver.model.levels import (
    DATA,
    PREFERENCE,
    RELIEF,
    SAVING,
    UNSHARED,
)
from passplan.solver.model.problem import STORE, Problem, empty_schedule
from passplan.solver.model.tables import NONE, Record, Table, plain_rows

MAX_PAIRS = 100_000


class Use(NamedTuple):
    """Whether a contact takes a device, and for how many seconds."""

    taken: Term
    seconds: Term


class Contact(NamedTuple):
    """The candidates of one task that differ only in their antenna. Times count from the model's origin."""

    row: int  # Of its task, in the model's placements.
    terms: Record
    start: Term
    end: Term
    length_s: Term
    whole: Use
    antennas: dict[int, Use]  # By candidate.
    recorders: dict[int, Use]  # By choice.


class Recording(NamedTuple):
    """A possible hold on a recorder."""

    earliest_start: int
    latest_end: int
    row: int
    start: Term
    end: Term
    taken: Term
    interval: cp_model.IntervalVar
    task: Record


class Model:
    """Has the rules at once; the pairs that share a recorder only when they are asked for."""

    def __init__(self, problem: Problem, origin: int) -> None:
        self.cp = cp_model.CpModel()
        self._problem = problem
        self._origin = origin
        self._rows = 0
        self._contacts: list[Contact] = []
        self._claimed: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self._recordings: dict[int, list[Recording]] = defaultdict(list)
        self._postings: dict[int, list[Posting]] = defaultdict(list)  # By account.
        self._parts: dict[int, list[PartUse]] = defaultdict(list)  # By split.
        self._gains: dict[int, list[Term]] = defaultdict(list)

    def add_task(self, number: int) -> None:
        task = self._task(number)
        alike: dict[Record, dict[int, Record]] = defaultdict(dict)
        for candidate in range(task.first_candidate, task.end_candidate):
            terms = self._candidate(candidate)
            alike[terms._replace(antenna=0, weight=0, trail_s=0, first_claim=0, end_claim=0)][candidate] = (
                terms
            )
        contacts = [self._add_contact(task, terms, candidates) for terms, candidates in alike.items()]
        self.cp.add_at_most_one(contact.whole.taken for contact in contacts)
        self._rows += 1

    def add_bystander(self, placement: Record) -> None:
        """A contact that must stay as it is. It adds nothing to any level but the pairs it is in."""
        number, start, end, choice = placement.item()
        candidate = self._candidate(number)
        start, end = start - self._origin, end - self._origin
        terms = candidate._replace(earliest_start=start, latest_end=end)
        always = Use(True, end - start)
        contact = Contact(NONE, terms, start, end, end - start, always, {}, {})
        task = self._task(candidate.task)
        for claim in self._claims(candidate):
            self._hold(contact, claim, True)
        if choice != NONE:
            self._hold_recorder(contact, task, choice, True)
        for account in self._accounts(candidate):
            if account in self._postings:
                posting = certain(start, end, self._cost(candidate, always))
                fixed = candidate._replace(earliest_start=start, earliest_end=end, latest_end=end)
                self._postings[account].append(posting._replace(terms=fixed))
        if task.split in self._parts:
            self._parts[task.split].append(PartUse(*always, candidate.keeps))

    def add_accounts(self, bystanders: Table) -> bool:
        """Those that a task could count in, once the bystanders are added. False if they are too large."""
        problem, model = self._problem, AccountModel(self.cp)
        without_tasks = account_gains(problem, postings_of(problem, bystanders)).tolist()
        for number, start, end in problem.flown.tolist():
            if number in self._postings:
                self._postings[number].append(certain(start - self._origin, end - self._origin))
        for number, postings in self._postings.items():
            [account] = plain_rows(problem.accounts[number : number + 1])
            account = account._replace(start=account.start - self._origin, end=account.end - self._origin)
            if account.kind == STORE:
                segments = plain_rows(problem.segments[account.first_segment : account.end_segment])
                segments = [each._replace(start=each.start - self._origin) for each in segments]
                sent, size = sent_kbit(self.cp, account, segments, list(map(self._drain, postings)))
                self._gains[DATA].append(sent - without_tasks[number])
                model.arcs += size
            else:
                relief = account.shortfall - model.shortfall(account, postings)
                self._gains[RELIEF].append(relief - without_tasks[number])
            if model.arcs > MAX_ARCS:
                return False
        return True

    def _drain(self, posting: Posting) -> Drain:
        terms = posting.terms
        lead_s, tail_s, rate_kbps = terms.data_lead_s, terms.data_tail_s, self._task(terms.task).rate_kbps
        times = (
            terms.earliest_start + lead_s,
            terms.latest_end - tail_s,
            posting.start + lead_s,
            posting.end - tail_s,
        )
        return Drain(*times, posting.taken, posting.seconds, rate_kbps)

    def add_splits(self) -> None:
        for number, uses in self._parts.items():
            [split] = plain_rows(self._problem.splits[[number]])
            for level, term in add_split(self.cp, split, self._task(split.first_task), uses).items():
                self._gains[level].append(term)

    def add_capacities(self) -> None:
        for intervals in self._claimed.values():
            self.cp.add_no_overlap(intervals)
        for device, recordings in self._recordings.items():
            recorder, intervals = self._problem.resources[device], [r.interval for r in recordings]
            self.cp.add_cumulative(
                intervals, [r.task.channels for r in recordings], int(recorder["channels"])
            )
            self.cp.add_cumulative(
                intervals, [r.task.rate_kbps for r in recordings], int(recorder["rate_kbps"])
            )

    def add_shared_pairs(self) -> bool:
        """False, with nothing added, if there could be too many."""
        pairs = []
        for pair in self._possible_pairs():
            pairs.append(pair)
            if len(pairs) > MAX_PAIRS:
                return False
        shared: dict[object, Term] = {}
        for one, other in pairs:
            tasks = frozenset(r.task.first_candidate for r in (one, other))
            if tasks not in shared:
                shared[tasks] = self.cp.new_bool_var("")
                self._gains[UNSHARED].append(-shared[tasks])
            ways_out = [shared[tasks], *self._apart(one, other), *self._apart(other, one)]
            self.cp.add_bool_or(ways_out).only_enforce_if(one.taken, other.taken)
        return True

    def level(self, level: int) -> Term:
        return cp_model.LinearExpr.sum(self._gains[level])

    def hint(self, placements: Table) -> None:
        """`placements` has a row for each task, in the order they were added."""
        rows = placements.tolist()
        values: dict[int, tuple[Term, int]] = {}
        for contact in self._contacts:
            candidate, start, end, choice = rows[contact.row]
            taken = candidate in contact.antennas
            if taken:
                start, end = start - self._origin, end - self._origin
            else:
                start = contact.terms.earliest_start
                end = contact.terms.earliest_end
            known = [(contact.start, start), (contact.end, end), (contact.length_s, end - start)]
            uses = [(contact.whole, taken)]
            uses += [(use, number == candidate) for number, use in contact.antennas.items()]
            uses += [(use, taken and number == choice) for number, use in contact.recorders.items()]
            for use, used in uses:
                known += [(use.taken, int(used)), (use.seconds, used * (end - start))]
            values |= {
                term.index: (term, value) for term, value in known if isinstance(term, cp_model.IntVar)
            }
        self.cp.clear_hints()
        for variable, value in values.values():
            self.cp.add_hint(variable, value)

    def placements(self, solution: cp_model.CpSolverSolutionCallback) -> Table:
        placements = empty_schedule(self._rows)

        def chosen(uses: dict[int, Use]) -> int:
            return next((number for number, use in uses.items() if solution.value(use.taken)), NONE)

        for contact in self._contacts:
            if solution.value(contact.whole.taken):
                start, end = (solution.value(time) + self._origin for time in (contact.start, contact.end))
                placements[contact.row] = (chosen(contact.antennas), start, end, chosen(contact.recorders))
        return placements

    def _task(self, number: int) -> Record:
        return plain_rows(self._problem.tasks[number : number + 1])[0]

    def _candidate(self, number: int) -> Record:
        [candidate] = plain_rows(self._problem.candidates[number : number + 1])
        times = ("earliest_start", "latest_start", "earliest_end", "latest_end")
        return candidate._replace(**{name: getattr(candidate, name) - self._origin for name in times})

    def _between(self, least: int, most: int) -> Term:
        return least if least == most else self.cp.new_int_var(least, most, "")

    def _add_contact(self, task: Record, terms: Record, candidates: dict[int, Record]) -> Contact:
        start = self._between(terms.earliest_start, terms.latest_start)
        length_s = self._between(terms.shortest_s, terms.longest_s)
        whole = self._new_use(terms)
        if isinstance(length_s, int):
            end = start + length_s
        else:
            end = self._between(terms.earliest_end, terms.latest_end)
            self.cp.add(start + length_s == end)
            self.cp.add(whole.seconds == length_s).only_enforce_if(whole.taken)
        antennas = self._one_of(list(candidates), whole, terms)
        recorders = self._one_of(range(terms.first_choice, terms.end_choice), whole, terms)
        contact = Contact(self._rows, terms, start, end, length_s, whole, antennas, recorders)
        self._contacts.append(contact)

        self._add_gains(self._problem.gains[terms.gain], whole)
        self._hold_claims(contact, candidates)
        if task.split != NONE:
            self._parts[task.split].append(PartUse(*whole, terms.keeps))
        for account in self._accounts(terms):
            self._postings[account].append(Posting(terms, start, end, *whole, self._cost(terms, whole)))
        for number, use in antennas.items():
            self._gains[PREFERENCE].append(use.seconds * candidates[number].weight)
        for choice, use in recorders.items():
            self._hold_recorder(contact, task, choice, use.taken)
            downlink_s = use.seconds - use.taken * (terms.data_lead_s + terms.data_tail_s)
            self._gains[PREFERENCE].append(downlink_s * int(self._problem.choices["weight"][choice]))
        return contact

    def _accounts(self, terms: Record) -> list[int]:
        return self._problem.entries[terms.first_entry : terms.end_entry].tolist()

    def _cost(self, terms: Record, use: Use) -> Term:
        gain = self._problem.gains[terms.gain]
        return -int(gain["per_contact"][SAVING]) * use.taken - int(gain["per_second"][SAVING]) * use.seconds

    def _new_use(self, terms: Record) -> Use:
        taken = self.cp.new_bool_var("")
        if terms.shortest_s == terms.longest_s:
            return Use(taken, cp_model.LinearExpr.affine(taken, terms.longest_s, 0))
        seconds = self.cp.new_int_var(0, terms.longest_s, "")
        self.cp.add(seconds <= terms.longest_s * taken)
        self.cp.add(seconds >= terms.shortest_s * taken)
        return Use(taken, seconds)

    def _one_of(self, numbers: Sequence[int], whole: Use, terms: Record) -> dict[int, Use]:
        if len(numbers) < 2:
            return dict.fromkeys(numbers, whole)
        uses = {number: self._new_use(terms) for number in numbers}
        self.cp.add_exactly_one(~whole.taken, *(use.taken for use in uses.values()))
        if terms.shortest_s < terms.longest_s:
            self.cp.add(sum(use.seconds for use in uses.values()) == whole.seconds)
        return uses

    def _interval(self, contact: Contact, lead_s: int, trail_s: int, taken: Term) -> cp_model.IntervalVar:
        start, size = contact.start - lead_s, contact.length_s + lead_s + trail_s
        return self.cp.new_optional_interval_var(start, size, contact.end + trail_s, taken, "")

    def _add_gains(self, gain: Record, whole: Use) -> None:
        for term, amounts in (
            (whole.taken, gain["per_task"] + gain["per_contact"]),
            (whole.seconds, gain["per_second"]),
        ):
            for level, amount in enumerate(amounts.tolist()):
                if amount:
                    self._gains[level].append(term * amount)

    def _claims(self, candidate: Record) -> list[Record]:
        return plain_rows(self._problem.claims[candidate.first_claim : candidate.end_claim])

    def _hold_claims(self, contact: Contact, candidates: dict[int, Record]) -> None:
        """A claim that all the candidates make needs only one interval."""
        claimants: dict[Record, list[Use]] = defaultdict(list)
        for number, use in contact.antennas.items():
            for claim in self._claims(candidates[number]):
                claimants[claim].append(use)
        for claim, uses in claimants.items():
            for use in [contact.whole] if len(uses) == len(candidates) else uses:
                self._hold(contact, claim, use.taken)

    def _hold(self, contact: Contact, claim: Record, taken: Term) -> None:
        self._claimed[claim.resource].append(self._interval(contact, claim.lead_s, claim.trail_s, taken))

    def _hold_recorder(self, contact: Contact, task: Record, choice: int, taken: Term) -> None:
        device, terms = int(self._problem.choices["resource"][choice]), contact.terms
        delay_s, trail_s = (
            terms.data_lead_s,
            int(self._problem.resources["switch_s"][device]) - terms.data_tail_s,
        )
        reach = (terms.earliest_start + delay_s, terms.latest_end + trail_s)
        times = (contact.start + delay_s, contact.end + trail_s)
        interval = self._interval(contact, -delay_s, trail_s, taken)
        self._recordings[device].append(Recording(*reach, contact.row, *times, taken, interval, task))

    def _possible_pairs(self) -> Iterator[tuple[Recording, Recording]]:
        for recordings in self._recordings.values():
            running: list[Recording] = []
            for recording in sorted(recordings, key=lambda r: r.earliest_start):
                running = [other for other in running if other.latest_end > recording.earliest_start]
                yield from ((other, recording) for other in running if other.row != recording.row)
                running.append(recording)

    def _apart(self, first: Recording, second: Recording) -> list[Term]:
        """A literal that puts them in this order, unless their times are fixed, and so overlap."""
        if isinstance(first.end, int) and isinstance(second.start, int):
            return []
        in_order = self.cp.new_bool_var("")
        self.cp.add(first.end <= second.start).only_enforce_if(in_order)
        return [in_order]
