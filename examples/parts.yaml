stations:
  - {id: DESERT, antennas: [{id: D1}, {id: D2}]}
satellites:
  - {id: PROBE}
  - {id: LANDER}
tasks:
  # Five hours, from two passes of which neither is long enough.
  - id: playback
    satellite: PROBE
    duration_s: 5 h
    max_parts: 2
    min_part_s: 1 h
    options:
      - {station: DESERT, antennas: [D1], downlink: {start: 2026-06-02T02:00:00Z, end: 2026-06-02T05:00:00Z}}
      - {station: DESERT, antennas: [D1], downlink: {start: 2026-06-03T02:00:00Z, end: 2026-06-03T04:00:00Z}}
  # A weak signal needs both dishes at once.
  - id: touchdown
    satellite: LANDER
    station: DESERT
    array: [D1, D2]
    ttc: {start: 2026-06-02T12:00:00Z, end: 2026-06-02T13:00:00Z}
