name: Home
rules:
  objective: value # Book the high passes, not the most.
  antenna_switch_s: 90 # The rotator needs this long to turn from end to end.
stations:
  - id: HOME
    latitude_deg: 52.2
    longitude_deg: 4.4
    altitude_m: 10
    min_elevation_deg: 10
    antennas: [{id: YAGI}]
satellites:
  - id: CUBE-1
    exclusive: true # One contact at a time, also when you add a station.
    weight: 2 # It counts double when passes clash.
    transmitter: {frequency_hz: 437.525 MHz, mode: GMSK, baud: 9600}
  - id: CUBE-2
    exclusive: true
    transmitter: {frequency_hz: 435.800 MHz, mode: CW}
tasks: [] # The orbits will give them.
