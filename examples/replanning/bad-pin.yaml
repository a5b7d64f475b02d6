replace_tasks:
  - id: PETREL/07
    satellite: PETREL
    station: FJELL
    ttc: {start: 2026-06-02T11:58:29Z, end: 2026-06-02T12:06:59Z}
    pin: {antenna: FJELL-1}
