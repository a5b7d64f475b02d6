replace_tasks:
  - id: PETREL/12
    satellite: PETREL
    station: MESA
    downlink: {start: 2026-06-02T17:11:36Z, end: 2026-06-02T17:22:17Z}
    pin: {}
