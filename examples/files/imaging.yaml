# One made-up station, and four imagers that fill up faster than it can empty them.
name: Imagers
rules: {antenna_switch_s: 120, objective: data}

stations:
  - {id: NORTH, latitude_deg: 67.9, longitude_deg: 21.1, antennas: [{id: N1}]}

satellites:
  - {id: EO-1, channel_rates_mbps: [300], storage: {capacity_gbit: 400, initial_gbit: 100}}
  - {id: EO-2, channel_rates_mbps: [800], storage: {capacity_gbit: 1200}}
  - {id: RADAR-1, channel_rates_mbps: [450], storage: {capacity_gbit: 900}}
  - {id: WEATHER-1, channel_rates_mbps: [100], storage: {capacity_gbit: 200}}
