# Two made-up ground stations, and what is known of the satellites.
name: Two stations
rules: {antenna_switch_s: 120, recorder_switch_s: 30}

stations:
  - id: NORTH
    latitude_deg: 67.9
    longitude_deg: 21.1
    altitude_m: 400
    horizon_mask: # A ridge to the north.
      - {azimuth_deg: 40, elevation_deg: 3}
      - {azimuth_deg: 320, elevation_deg: 3}
      - {azimuth_deg: 355, elevation_deg: 12}
    antennas:
      - {id: N1}
  - id: SOUTH
    latitude_deg: 40.6
    longitude_deg: 16.7
    min_elevation_deg: 7
    antennas:
      - {id: S1}
      - {id: S2, capability: downlink}

satellites:
  - {id: EO-1, imaging: true}
  - {id: EO-2, imaging: true}
  - {id: RADAR-1}
  - {id: WEATHER-1}
