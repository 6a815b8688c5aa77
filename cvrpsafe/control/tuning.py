"""The thresholds that steer a search. None of them can make it wrong.

Work is in rough microseconds, computed from counts. The gap is between the LP's value and the cutoff.
"""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """The table of thresholds."""

    largest_gap: float = 0.02
    """Pricing and cuts count no more of a gap than this share of the LP's value, as the incumbent may be poor."""

    # Solutions
    first_moves: float = 70
    most_first_moves: int = 30_000
    """The first annealing has this many moves for each customer, fewer below 50 of them, up to a limit."""
    heuristic_share: float = 0.35
    patience: float = 3e6
    """The heuristics get this share of the bounds' work, and half of it after so much work without a gain."""
    provable_customers: int = 150
    """Beyond this many, both grow with the cube of their number; the share up to 1."""

    # Starts of the root
    ascent_customers: int = 60
    """From this many on the ascent starts the root, and below that a plain instance's first LP does."""
    ascent_with_windows: float = 2.5
    """With time windows and short routes, the LP converges so well that the ascent needs this many times more."""
    first_cut_rounds: int = 8
    """The first LP has at most so many rounds of capacity cuts."""
    first_pool_gap: float = 55
    """Routes are enumerated straight after the first LP if its gap, as a share of the bound, is below this over n²."""
    ascent_gain: float = 2e-3
    """The ascent ends when eight rounds raise its estimate by less than this share; with over 100 customers, less."""
    first_proof: float = 6e5
    """It proves no bound before so much work."""
    strengthening_rounds: int = 26
    most_strengthened: int = 400
    """It ends with so many rounds of rank-1 cuts, on up to so many customers."""
    long_ng_sizes: tuple[int, int] = (5, 7)
    """Where routes are long, ng sets start and end with these sizes, and the cuts of those rounds remember edges."""

    # The LP on edges. A route's length is the customers over the fewest routes.
    long_route: float = 9.5
    few_routes: int = 10
    """That LP comes first if routes are at least this long and at most this many."""
    edge_rounds: float = 3.5
    """Its rounds of cuts before the root, for each customer of a route."""
    very_long_route: float = 22
    edge_gap: float = 0.01
    """The whole tree uses it if routes are this long and its bound is this close to the incumbent."""
    edge_tree_work: float = 2e7
    growing_tree: float = 0.2
    """After this much work that tree starts again on routes, if so many nodes wait for each that was solved."""
    slow_edge_rounds: int = 2
    slow_edge_round: float = 0.03
    slow_start: float = 0.1
    """Its cuts end when so many rounds (at the root four times as many) close less than these shares of the gap."""

    # Column generation
    ng_size: int = 8
    most_ng_size: int = 16
    columns_at_once: int = 50
    smoothing_weight: float = 0.5
    box_width: float = 0.12
    """Of the first box, as a share of a typical customer's dual."""
    box_gain: float = 0.08
    """A box is widened at the latest when pricing promises less than this share of the LP's value."""
    rough_gain: float = 1.5
    fine_gain: float = 0.1
    """A heuristic stage ends when it promises less than these shares of the gap: before early cuts, and otherwise."""
    close_enough: float = 0.02
    loosely_close: float = 0.25
    """Exact pricing ends when the bound is within this share of the gap of the LP's value; the latter between cuts."""
    cheap_pricing: float = 0.7
    """A stronger stage is used at once if it takes less than this share of the rest of a round."""
    costly_pricing: float = 0.5
    """Once pricing takes this many times the rest of a round, the LP's routes are varied as well."""
    varied_routes: int = 100
    variations_at_once: int = 100
    work_for_stocked: float = 6
    least_stocked: int = 600
    most_stocked: int = 10_000
    """The stock has a route for this much of a pricing's work, if that makes at least so many, up to a limit."""
    stock_margin: float = 0.15
    """It takes routes whose reduced cost is below this share of the gap."""
    stocked_at_once: int = 200
    """The most columns that the LP takes from it in a round."""
    reserve: float = 2.5
    """This many times a new LP's columns are carried over; those that it does not start with wait in the look-ahead."""
    kept_for_row: tuple[float, float] = (1.5, 4)
    """The look-ahead keeps between these many columns for each row: more, the costlier pricing is."""
    columns_for_row: float = 1.5
    """How many columns a new LP starts with, for each of its rows."""
    bloat: float = 1.6
    """An LP this many times larger than a new one would be is made anew."""
    planned_rows: int = 150
    """From this many rows on, the look-ahead takes new cuts before SCIP does."""
    rounds_ahead: int = 3
    """And then goes through up to so many more rounds of cuts."""

    # Cuts
    cuts_at_once: float = 1.3
    crowding: float = 8
    """Rank-1 cuts in a round, for each customer; and for each of those, how many may share a customer."""
    slow_round: float = 0.03
    """A round of cuts is slow if it closes less than this share of the gap."""
    slow_rounds_at_root: int = 3
    slow_rounds: int = 2
    costly_round: float = 1.5e6
    """A round that takes more work must gain more, by the root of its work."""
    pricing_growth: float = 5
    """And more still, by this times the share of a round's work that it has added to exact pricing."""
    long_node: float = 2e6
    impatience: float = 2.5
    """After this much work, a node asks this many times as much of a round."""
    heavy_pricing: float = 5e4
    short_route: float = 7
    """Once an exact pricing takes this much work, new cuts remember edges and not nodes, and ng sets cease to grow.

    On longer routes than these it is less, by the cube of their length.
    """
    heaviest_pricing: float = 1.5e6
    """Once it takes this much, the node gets no more rank-1 cuts."""
    narrow_gap: float = 0.008
    """Below this share of the bound, that limit falls with the gap: a few branches then do more for less."""
    most_labels: int = 1_500_000
    """A pricing that needs more makes the node give up its last cuts."""

    # Elimination, enumeration and the search of pools
    widest_gap: float = 0.04
    """No arc is eliminated at a gap above this share of the bound. It falls beyond `provable_customers`."""
    elimination_step: float = 0.85
    """And again when the gap has fallen to this share."""
    least_paths: int = 20_000
    most_paths: int = 1_000_000
    work_for_path: float = 12
    """Enumeration aims at one label for this much of the work so far, between those two limits."""
    work_of_path: float = 5
    """What a label of an enumeration costs, with the search of its routes."""
    enumeration_share: float = 0.5
    search_share: float = 0.7
    first_search_work: float = 2e4
    """Enumeration and searching get these shares of the bounds' work, and this much at the start of a node."""
    long_search: float = 3e5
    """A longer search waits if another round of cuts would save more than it takes."""

    # Strong branching
    candidates: int = 100
    finalists: int = 12
    priced_probing: float = 0.3
    least_priced_probing: float = 5e5
    """The best get heuristic pricing, on this share of the node's work if that is at least so much."""
    shared_probing: float = 1e4
    """Idle workers get a part of the candidates if those may take this much work."""

    # The interior point master
    branching_gap: float = 1e-3
    """It may branch at this relative gap: ε_b."""
    separation_gap: float = 0.1
    """It looks for cuts below this one: ε_c."""
    early_cuts: int = 3
    """And adds this many rank-1 cuts at a time: K_v."""
