"""Every number that tunes `swarm`. None of them can make a schedule invalid or a bound false.

A chance is from 0 to 1. A table of points is read along the straight lines that join them.
"""

from typing import NamedTuple

from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    FIRM,
    KEPT,
    PINNED,
    PREFERENCE,
    RELIEF,
    REQUESTED,
    SAVING,
    SCHEDULED,
    UNSHARED,
    VALUE,
)

# The swarm.
PARTICLES = 4
OWN_PULL = 2.0  # The paper's c1. Times a random fraction, it is the chance of taking a better component.
SWARM_PULL = 4.0  # The paper's c2.
MOST_LEGS = 8  # Of one long anneal. After each leg the particles meet, and are pulled to the best.
LEAST_LEG_MOVES_PER_TASK = 200
OPENING_SAMPLES = 4  # A particle starts from the best of so many random schedules.
RESTART_SAMPLES = 2
RESTART_CHANCE = 0.67  # In a round that explores, that a particle starts afresh.
MOST_RESTARTED_TASKS = 100  # A longer stretch cannot catch up from a fresh start.
DETOUR_CHANCE = 0.25  # In a round that explores, that a particle first anneals on the level before.
TIDYING_FRACTION = 0.1  # Of the moves, for the levels after one that has gained.
MOST_PACKED_TASKS = 50  # Packing costs their square.
PACKING_OFFERS_PER_MOVE = 30

# The budget of a run with no time limit, in moves. Each group brings its own.
MOVES_PER_TASK_BY_GROUP_SIZE = {10: 25, 40: 60, 150: 730}
LEAST_MOVES_BY_TASKS = {0: 100_000, 2_500: 2_200_000}
COUPLED_MOVES_BY_CANDIDATES = {0: 50_000, 50: 800_000, 500: 1_650_000, 6_000: 1_750_000, 10**7: 5 * 10**8}
SMALL_PLAN_MOVES = 500_000  # Small groups that resist proof are dense. They need many fresh starts.
REPLANNING_FRACTION = 0.2  # A baseline has had its search already.
QUICK_MOVES_BY_TASKS = {150: 20_000, 5_000: 2_000_000}  # For a neighbourhood with prices or accounts.
PINS_FRACTION = 5.0  # For a search of the pins alone, which ends as soon as it has them all.
CONVERGED_MOVES_PER_TASK = 100  # A run has converged when a cycle this long gains nothing.

# Cycles.
OPENING_MOVES_PER_TASK = 10
FIRST_MOVES_PER_TASK = 15.0
GROWTH = 3.5  # From one cycle to the next.
LAST_GROWTH = 2.5  # A cycle takes all that is left, if that is at most so many times its usual length.
# While a long coupled group is open, these two hold instead. Such a group gains most by one long anneal.
LONG_GROWTH = 8
LONG_LAST_GROWTH = 15
LATER_FOCUS = 0.15  # Of their usual effort, for the levels after one that is gaining.
LONG_LATER_FOCUS = 0.03  # The same in a long coupled group, after shortfall, data or cost.

# Proof. A ratio is the effort of a cycle's proof attempt, divided by that of its search.
PROVABLE_TASKS = 40  # A larger group is rarely proved.
FIRST_PROOF_US = 200_000
FIRST_PROOF_US_PER_TASK = 40
FIRST_MODEL_US_BY_GROUP_SIZE = {15: 800_000, 30: 0}  # More, for groups that only CP-SAT can prove.
LEAST_PROOF_RATIO = 0.1
LEAST_TIMED_PROOF_RATIO = 0.3
STALLED_PROOF_RATIO = 0.4
MOST_PROOF_RATIO = 3.0
NEARLY_PROVED = 0.1  # With less than this fraction of the tasks open, all in provable groups, proof goes on.
PROOF_HEADWAY = 0.9  # An attempt made headway if it left less than this fraction of the open levels open.

# Linear programmes. They see whole passes best, so their part of the budget grows with the fraction of those.
PROGRAMME_FRACTION_BY_WHOLE_PASSES = {0: 0.05, 1: 0.6}
PLAIN_PROGRAMME_FRACTION = 0.11  # In plain groups with no value, a programme only bounds.
GUIDING_GAP = 0.15  # A solution guides the search if its bound is within this fraction of the score.
LEAST_DIVING_WHOLE_FRACTION = 0.5  # With more whole passes than this, value starts from a programme.
MOST_GUIDED_ROUNDS = 8  # In a row.
IDLE_GUIDED_ROUNDS = 2  # They end when so many have gained nothing.
NEAR_BOUND_FRACTION = 0.0005  # A value that is so close to its bound needs no more search.
LEAST_GUIDED_FRACTION = 0.003  # A guided round keeps to the candidates that the programme takes by more.
STRAY_HANDICAP = 0.5  # In energy, for a task of the best schedule that the programme leaves out.

# Stretches and anneals.
LONG_STRETCH_TASKS = (100, 500)  # Between these, a stretch is as long as its widest task needs.
LONG_STRETCH_CROWDS = 18
SHORT_STRETCH_TASKS = 25
SHORT_STRETCH_CROWDS = 2.5
SHORT_STRETCH_CHANCE = 0.25
SMALL_GROUP_TASKS = 100  # Up to this size a group gets fewer moves for each task, and anneals hotter.
LEAST_GROUP_EFFORT = 0.25
ANNEAL_MOVES_PER_PAIR = 3  # Of a stretch's tasks. A longer anneal gains no more than a second one would.
ANNEAL_MOVES_PER_CROWD = 60
COUPLED_MOVES_PER_PAIR = 15  # Of a task and a candidate.


class Recipe(NamedTuple):
    """How one level is annealed; see STAGE. A temperature is in what a typical contact adds to the level."""

    hot: float
    cold: float
    effort: float
    patience: float
    aim: float
    direct: float
    force: float  # These three are fractions of the moves. The rest are chains.
    reassign: float
    swap: float
    trade: float  # In a coupled group, trades first take this fraction of all moves.
    reach: int
    next_weight: float  # Of the level after its own, which only breaks ties.


# fmt: off
RECIPES = {
    #                  hot   cold   effort patience aim direct force reass. swap  trade reach next_weight
    PINNED:     Recipe(0.12, 0.05,  1.5,   0.4,     0.9, 0.5,  0.04, 0.02,  0.55, 0.1,  4,    -0.02),
    FIRM:       Recipe(0.3,  0.1,   0.5,   0.0,     0.9, 0.5,  0.4,  0.1,   0.2,  0.25, 3,    0.05),
    RELIEF:     Recipe(0.13, 0.01,  2.0,   0.0,     0.3, 1.0,  0.06, 0.1,   0.55, 0.9,  3,    0.0005),
    REQUESTED:  Recipe(0.12, 0.05,  1.0,   0.4,     0.9, 0.5,  0.2,  0.02,  0.4,  0.5,  4,    0.005),
    DATA:       Recipe(0.2,  0.03,  2.0,   0.0,     0.3, 1.0,  0.06, 0.1,   0.55, 0.9,  3,    0.0001),
    SAVING:     Recipe(0.06, 0.008, 2.0,   0.0,     0.3, 1.0,  0.06, 0.1,   0.55, 0.9,  3,    0.0001),
    VALUE:      Recipe(0.15, 0.008, 2.0,   0.0,     0.6, 0.5,  0.3,  0.02,  0.3,  0.5,  3,    0.0005),
    SCHEDULED:  Recipe(0.09, 0.05,  1.5,   0.7,     0.9, 0.5,  0.04, 0.02,  0.55, 0.25, 4,    0.005),
    KEPT:       Recipe(0.3,  0.1,   1.0,   0.0,     0.9, 0.5,  0.4,  0.1,   0.2,  0.25, 3,    0.05),
    CONTACT_S:  Recipe(0.15, 0.008, 1.0,   0.15,    0.6, 0.5,  0.12, 0.02,  0.4,  0.25, 3,    0.003),
    UNSHARED:   Recipe(0.3,  0.08,  0.4,   0.0,     0.9, 0.2,  0.1,  0.6,   0.15, 0.1,  2,    0.02),
    PREFERENCE: Recipe(0.25, 0.02,  0.7,   0.0,     0.0, 0.0,  0.1,  0.35,  0.35, 0.1,  2,    0.0),
}
# fmt: on
TIE_EFFORT = 0.15  # For a level that only decides between schedules with equal seconds, or equal value.


class Profile(NamedTuple):
    """One way to anneal. A hotter one with a lighter earlier level roams further."""

    heat: float
    earlier_weight: float  # Of the level before a stage's own. A low one lets search trade it for a while.
    is_lenient: bool = False  # Whether accounts may fall short for a while, under a rising pressure.


PROFILES = (
    Profile(1, 30),
    Profile(2, 1.5),
    Profile(2, 0.7),
    Profile(3, 2.5),
    Profile(1, 30, is_lenient=True),
)

# The weights of the levels in a stage's energy.
PRIORITY_STEP = 100
SECONDS_STEP = (
    10  # Seconds and value come in far smaller steps than a mean contact, so they need more weight.
)
LATER_STEP = 0.3
MOST_WEIGHT = 1e6  # Of a level that is no priority. With more, rounding would drown the later levels.
LEAST_KEPT_WEIGHT = 0.15  # Without it, the first stage would move a baseline's contacts for no gain.

# How a recipe changes with the group.
SMALL_HEAT = (2.4, 1.4)  # A small group that resists proof is dense. Its good schedules lie far apart.
SMALL_FORCE = 0.35
SMALL_RETIME = 0.15
SMALL_TRADE = 0.3
SMALL_AIM = 0.6
SIDE_CLAIM_FORCE = 0.5  # Only force and trade evict tasks from a side claim.
SIDE_CLAIM_SWAP = 0.3
FLEXIBLE_TRADE = 0.7  # Of the usual trades, if every contact can be trimmed or slide.
COUPLED_RETIME = 0.25  # Of all moves, if every contact can be trimmed or slide.

# Annealing.
MEMORY_SURVEYS = 50  # A task's extra worth for being left out fades over this many surveys.
NEARBY_TASKS = 10
LEAST_AIMED = 10  # When fewer than one task in so many is needed by an account, fewer moves aim at them.
SAMPLED_CONTACTS = 32  # That measure what a typical contact adds to the shortfall.
FULL_HEAT_CONTACTS = 15  # A shortfall that is worth fewer contacts is annealed colder, in proportion.
LEAST_HEAT = 0.35
FIRST_MISS = 20.0  # What any excess under pressure costs, in thousandths. Without it, tiny misses linger.
PRESSINGS = 600  # How often the pressures change in one anneal.
TOLERANCE = 0.35  # At first, an account is pressed until it falls short at this fraction of the pressings.
TOLERANT_FRACTION = 0.85  # Of an anneal. After that none may fall short, and pressure rises faster.
PRESSING_RATES = (0.05, 0.2)
PRESSURE_RANGE = (0.1, 1e4)  # Times the first pressure.

# Chains and swaps.
MOST_EJECTIONS = 3
MOST_SLOTS = 12  # Tried for one candidate.
MOST_CANDIDATES = 32  # Tried for one task.
EJECTION_TRIES = 4
CHAIN_END_CHANCE = 0.3  # That a chain which gains enough leaves its last task out.
OLD_BOUNDARY_CHANCE = 0.3  # That timing prefers old boundaries to better-ranked devices.
BUMP_CHANCE = 0.5  # That room on a recorder is made by moving others to other recorders, and not by evicting.

# Force and retime.
MOST_FORCED = 3  # In one move.
INSIST_CHANCE = 0.15  # That an evicted task is forced in without looking for a free place.
FORCE_ON_CHANCE = 0.7  # That an evicted task with no free place is forced in.
SAME_CANDIDATE_CHANCE = 0.25
SAME_RECORDER_CHANCE = 0.5
SHARING_CHANCE = 0.5
RANGE_END_CHANCE = 0.3  # That an edge goes to an end of its range, and not against a neighbour.
OUTER_END_CHANCE = 0.85  # That this is the end which makes the contact longer.
RECORDER_EDGE_CHANCE = 0.4  # That the neighbour is on the recorder.
SIDE_EDGE_CHANCE = 0.3  # That it is on a side claim.
EARLIER_NEIGHBOUR_CHANCE = 0.4
SQUEEZE_CHANCE = 0.3  # That the neighbour is taken at its shortest.
RETIME_SHARING_CHANCE = 0.7
RETIME_REGROW_CHANCE = 0.7

# Reassign.
LONGEST_RECORDER_CHAIN = 10
SWAP_BACK_CHANCE = 0.5  # That those in the way take the recorder that was left.
REASSIGN_SHARING_CHANCE = 0.3
SETTLE_CHANCES = (0.8, 0.4)  # That a bumped task takes its best recorder: a free one, and a shared one.

# Trade.
DROP_CHANCE = 0.1  # That a trade only gives up a contact.
STAND_IN_CHANCE = 0.7  # That its satellite is then offered another pass.
EXCHANGE_CHANCE = 0.2  # That a new contact replaces one of its satellite's.
OWN_TASK_CHANCE = 0.3  # That a contact is traded for another place of the same task.
TRADE_ON_CHANCE = 0.35  # That a satellite with no free pass forces one in.
FURTHEST_KIN = 100
MOST_RIVALS = 64  # That are offered one freed time.
STAND_INS = 4  # Candidates, on each side of a lost contact, that are offered a free place.
FORCED_KIN = 6  # And that may be forced in.
FURTHER_CONTACTS = 0.5  # The larger, the likelier that a trade drops another contact than the nearest.
MOST_RECOVERY = 1.3  # Those who are evicted are expected to make up a random part of their loss, up to this.
RECOVERY_SKEW = 1.7
FURTHER_PART_CHANCE = 0.8  # That a split which is long enough is offered one more part.

# The sky.
SKY_STEPS = 16  # Where accounts decide, a slide is tried in steps of the room that is left, divided by this.

# Free places.
MOST_PIECES = 16  # Of one span, tried on one recorder.
GREEDY_SHUFFLE = 8  # How many places a task may move in the order of a random schedule.
PACKING_DELAY = 0.25  # In packing, a contact that could wait counts as ending later by this part of the wait.
PACKING_NOISE = 0.3  # Of a contact's length, so that no two packings need be alike.
