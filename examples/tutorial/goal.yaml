set_goals:
  - {id: two-contacts, satellites: [BORA], wants: {contacts: 2}}
