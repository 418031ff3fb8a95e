"""The time loop: each step sweeps the places from upstream down, until none has anything new to answer."""

from hydrology.engine.kernel.jit import entry_point, inlined
from simulation.engine.kernel.calls import renew_calls
from simulation.engine.kernel.dams import hears_from_below, solve_dam
from simulation.engine.kernel.layout import Kind, Network
from simulation.engine.kernel.orders import read_orders
from simulation.engine.kernel.recording import end_step
from simulation.engine.kernel.rivers import arriving, solve_node, solve_reach

MOST_SWEEPS = 100
_PLAIN_SWEEPS = 10


@entry_point
def run_steps(network: Network, first: int, end: int) -> None:
    """Simulate steps `first` to `end - 1`. The records carry the state from one call to the next."""
    for step in range(first, end):
        read_orders(network, step)
        for sweep in range(MOST_SWEEPS):
            if not (_sweep(network, step, sweep) and network.coupled):
                break
        end_step(network, step)


@inlined
def _sweep(network: Network, step: int, sweep: int) -> bool:
    """Solve the places whose circumstances have changed. True if there was one."""
    # What keeps swinging between sweeps is followed only part of the way.
    follow = 1.0 if sweep < _PLAIN_SWEEPS else 0.4
    solved_any = False
    for place in network.places:
        inflow_m3s = arriving(network, place, step)
        has_news = False
        if network.coupled:
            has_news = renew_calls(network, place, step, follow)
            has_news |= place.kind == Kind.POOL and hears_from_below(network, place, follow)
        if sweep > 0 and not (has_news or inflow_m3s != place.inflow_m3s):
            continue
        place.inflow_m3s, place.in_doubt, solved_any = inflow_m3s, False, True
        if place.kind == Kind.NODE:
            solve_node(network, place, step)
        elif place.kind == Kind.REACH:
            solve_reach(network, place, step)
        else:
            solve_dam(network, place, step)
        place.in_doubt |= has_news and sweep == MOST_SWEEPS - 1
    return solved_any
