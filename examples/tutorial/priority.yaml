replace_tasks:
  - id: B1
    satellite: BORA
    station: NORTH
    priority: urgent
    downlink: {start: 2026-06-02T10:06:00Z, end: 2026-06-02T10:14:00Z}
