"""A provider in memory, with its adapter. It can be told to go wrong."""

from passplan.providers.adapter import (
    Adapter,
    NotTakenError,
    Offer,
    ProviderError,
    ProviderTerms,
    RefusedError,
    RemoteBooking,
)

FREE = ProviderTerms(notice_s=600, cancel_notice_s=0, horizon_s=86_400, min_contact_s=120, gap_s=1)
PAID = FREE._replace(billing_step_s=60, bills=True, bills_cancelled=True, makes_offers=True)


class Provider:
    def __init__(self):
        self.terms, self.keeps_labels = FREE, True
        self.windows, self.booked, self.calls = [], {}, []
        self.troubles = {}  # By call: an error to raise, once.
        self.loses_answers = 0
        self.refused = set()  # Starts.
        self.unknown = set()  # Satellites.
        self.first_status = "booked"

    def standing(self):
        return sorted(each[1:4] for each in self.booked.values() if each.status in ("pending", "booked"))

    def add(self, satellite, start, end, **fields):
        reference = f"R{len(self.booked)}"
        self.booked[reference] = RemoteBooking(reference, satellite, start, end, self.first_status, **fields)
        return self.booked[reference]

    def set(self, reference, status):
        self.booked[reference] = self.booked[reference]._replace(status=status)

    def call(self, name):
        self.calls.append(name)
        if error := self.troubles.pop(name, None):
            raise error


def adapter_of(provider):
    class InMemory(Adapter):
        def __init__(self, config):
            self.terms, self.place, self.account = provider.terms, config.get("place", "here"), "ours"
            self.satellites = config.get("satellites", ["SAT", "OTHER"])

        def offers(self, start, end):
            provider.call("offers")
            return [
                Offer(*each)
                for each in provider.windows
                if start <= each[1] and each[2] <= end
                if not any(first < each[2] and each[1] < last for _, first, last in provider.standing())
            ]

        def bookings(self, start, end):
            provider.call("bookings")
            listed = (each for each in provider.booked.values() if each.start < end and start < each.end)
            return [each for each in listed if each.label or each.status in ("pending", "booked")]

        def booking(self, reference):
            provider.call("booking")
            return provider.booked.get(reference)

        def request(self, satellite, start, end, label):
            provider.call("request")
            if satellite in provider.unknown:
                raise NotTakenError("No elements")
            if start in provider.refused:
                raise RefusedError("Sold out")
            made = provider.add(satellite, start, end, label=label if provider.keeps_labels else None)
            if provider.loses_answers:
                provider.loses_answers -= 1
                raise ProviderError("No answer")
            return made

        def cancel(self, reference):
            provider.call("cancel")
            provider.set(reference, "cancelled")

    return InMemory
