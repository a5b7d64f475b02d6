"""The oracle's reading of storage, second by second."""


def brought_down_kbit(plan, contacts):
    """One more contact never makes it less."""
    total = 0
    for satellite in plan.satellites:
        mine = [c for c in contacts if c.satellite == satellite.id and c.data]
        if (storage := satellite.storage) and mine:
            first = min([c.data.start for c in mine] + [each.start for each in storage.acquisitions])
            on_board = round(storage.initial_gbit * 1e6)
            for second in range(storage.initial_at or first, max(c.data.stop for c in mine)):
                on_board += sum(
                    round(a.rate_mbps * 1000) for a in storage.acquisitions if a.start <= second < a.end
                )
                sent = min(on_board, max((c.kbps for c in mine if second in c.data), default=0))
                total, on_board = total + sent, min(on_board - sent, round(storage.capacity_gbit * 1e6))
    return total
