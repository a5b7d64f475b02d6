# Three made-up rented stations, and what the satellites need of them.
name: Rented antennas
rules: {antenna_switch_s: 120, objective: cost}

stations:
  - id: POLAR
    latitude_deg: 78.2
    longitude_deg: 15.4
    antennas: [{id: P1, bands: [S, X], cost_per_contact: 45}]
  - id: NORTH
    latitude_deg: 59.3
    longitude_deg: 18.1
    antennas: [{id: N1, bands: [S, X], cost_per_minute: 3}]
  - id: SOUTH
    latitude_deg: -33.9
    longitude_deg: 18.4
    antennas: [{id: S1, bands: [S], cost_per_contact: 10, cost_per_minute: 1.5}]

satellites:
  - {id: RADAR-1, downlink_band: X}

goals:
  - id: daily
    every_s: 86400
    start: 2026-04-28T00:00:00Z
    end: 2026-04-30T00:00:00Z
    wants: {contact_s: 2400, max_gap_s: 21600} # 40 minutes a day, and never six hours without a contact.
    limits: {min_gap_s: 1800}
  - {id: budget, each: together, limits: {cost: 2000}}
