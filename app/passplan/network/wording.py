"""Each reason in words that name nobody, which is all that a mission is told of others."""

PLAIN_WORDS = {
    "requested": "it was asked for",
    "room": "there is now room for it",
    "outage": "there is an outage",
    "window_moved": "a window has moved",
    "edit": "the plan was edited",
    "pin": "a pin needs it so",
    "priority": "an urgent or important task needs the room",
    "failed": "its contact was reported as failed",
    "extended": "there is now room for a longer contact",
    "improvement": "it was not firm, and gives way to a better schedule",
    "window_too_short": "its window is too short",
    "no_antenna": "no antenna could ever serve it",
    "no_recorder": "no recorder could ever serve it",
    "before_freeze": "the stations need more notice",
    "antennas_busy": "the antennas are busy",
    "recorders_busy": "the recorders are busy",
    "satellite_busy": "its satellite is in another contact",
    "not_placed": "the search did not place it",
    "interrupted": "its contact began, and could not go on",
    "pinned": "its pin allows no more",
    "frozen": "it is too late to change it",
    "not_extended": "the search did not extend it",
    "limit": "a limit of a goal rules it out",
    "not_needed": "it is not needed",
    "trade_off": "more here would take away from another want or booking",
    "undecided": "no cause could be proved",
    "no_passes": "the passes are not there",
}
# The details of these reasons are about the task alone, and name no price.
ABOUT_ITSELF = ("window_too_short", "no_antenna", "no_recorder", "before_freeze")
