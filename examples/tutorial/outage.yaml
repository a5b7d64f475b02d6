add_outages:
  - {antenna: N1, start: 2026-06-02T11:30:00Z, end: 2026-06-02T13:00:00Z, reason: Greasing}
