"""How a network deals with the providers of its stations. Nothing here makes a call, or stores anything."""
