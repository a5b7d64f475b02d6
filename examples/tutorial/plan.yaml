rules:
  antenna_switch_s: 2 min # To turn from one satellite to the next.
stations:
  - {id: NORTH, antennas: [{id: N1}]}
  - {id: SOUTH, antennas: [{id: S1}]}
satellites:
  - {id: ALBA}
  - {id: BORA}
tasks:
  - {id: A1, satellite: ALBA, station: NORTH, downlink: {start: 2026-06-02T10:00:00Z, end: 2026-06-02T10:10:00Z}}
  - {id: B1, satellite: BORA, station: NORTH, downlink: {start: 2026-06-02T10:06:00Z, end: 2026-06-02T10:14:00Z}}
  - {id: A2, satellite: ALBA, station: SOUTH, downlink: {start: 2026-06-02T10:50:00Z, end: 2026-06-02T10:59:00Z}}
  - {id: B2, satellite: BORA, station: SOUTH, downlink: {start: 2026-06-02T10:55:00Z, end: 2026-06-02T11:02:00Z}}
  - {id: A3, satellite: ALBA, station: NORTH, downlink: {start: 2026-06-02T11:38:00Z, end: 2026-06-02T11:47:00Z}}
