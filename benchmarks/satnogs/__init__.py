"""The real satnogs-client, flying a network's contacts with Hamlib's dummy rotator and rig."""
