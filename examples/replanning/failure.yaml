name: Example day, FJELL-1 down
add_outages:
  - {antenna: FJELL-1, start: 2026-06-02T11:50:00Z, end: 2026-06-02T15:00:00Z, reason: Encoder fault}
add_tasks:
  - id: TERN/safe-mode
    satellite: TERN
    station: FJELL
    priority: urgent
    ttc: {start: 2026-06-02T13:36:00Z, end: 2026-06-02T13:42:00Z}
