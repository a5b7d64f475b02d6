"""Stations that confirm and reject contacts, and the checks of what they have agreed to."""

from tests.networks.books.ledger import contacts_in, seconds


def confirming(plan):
    return {station["id"] for station in plan["stations"] if station.get("confirms")}


def answer(books, rng, now, station=None):
    """As fields of a list of changes."""
    stations = confirming(books.ledger.plan) & ({station} if station else confirming(books.ledger.plan))
    ahead = [
        (contact, number, name)
        for own in books.ledger.booked.values()
        for number, contact in enumerate(own)
        for name in sorted(stations.intersection(contact.stations))
        if contact.start >= now
    ]
    is_yes = rng.random() < 0.75
    chosen = rng.sample(ahead, min(len(ahead), 3 if is_yes else 1))
    items = [
        {"task": contact.task, "part": rng.choice([None, number]), "station": rng.choice([station, name])}
        for contact, number, name in chosen
    ]
    return {"confirm_contacts" if is_yes else "reject_contacts": items}


class Answers:
    def __init__(self):
        self.confirmed = set()  # Stations with contacts.
        self.rejected = []  # Contacts.
        self._with_options = set()

    def take(self, ledger, asked, body):
        """Before the change's events."""
        for each in body["confirm_contacts"] if "confirm_contacts" in asked else ():
            for number, contact in enumerate(ledger.booked[each["task"]]):
                stations = confirming(ledger.plan).intersection(contact.stations)
                if each["part"] in (None, number):
                    self.confirmed |= {
                        (name, contact) for name in stations if each["station"] in (None, name)
                    }
        for field in asked & {"add_tasks", "replace_tasks"}:
            given = {task["id"] for task in body[field]}
            self.rejected = [contact for contact in self.rejected if contact.task not in given]

    def check(self, ledger, step):
        stations = confirming(ledger.plan)
        self._with_options |= {task["id"] for task in step.earlier_plan["tasks"] if "options" in task}
        self.confirmed = {each for each in self.confirmed if each[0] in stations}
        for event in step.revision["events"]:
            self._follow(ledger, step, event)
        in_force = {contact for own in ledger.booked.values() for contact in own}
        self.confirmed = {each for each in self.confirmed if each[1] in in_force}
        for row in step.schedule["contacts"]:
            [contact] = (each for each in ledger.booked[row["task"]] if each.start == seconds(row["start"]))
            status = "confirmed" if (row["station"], contact) in self.confirmed else "proposed"
            assert row.get("status") == (status if row["station"] in stations else None), row

    def _follow(self, ledger, step, event):
        before, after = contacts_in(event["before"]), contacts_in(event["after"])
        for station, old in [each for each in self.confirmed if each[1] in before and each[1] not in after]:
            assert step.asked != {"orbits"}, event
            assert step.is_unstable or event["reason"] != "improvement", event
            assert step.is_unstable or event["reason"] != "extended", event
            cut = [new for new in after if new._replace(end=old.end) == old and old.start < ledger.now]
            self.confirmed |= {(station, new) for new in cut}
        if event["reason"] == "rejected" and set(after) < set(before):
            self.rejected += set(before) - set(after)
        for new in set(after) - set(before):
            for old in (each for each in self.rejected if each.task == new.task):
                is_same_pass = old.stations == new.stations and old.start < new.end and new.start < old.end
                # The random options of one task may overlap, which real passes do not.
                assert not is_same_pass or new.task in self._with_options, event
