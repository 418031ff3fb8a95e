"""Continuity and momentum in one cell, by Preissmann's four-point scheme, linearised for Newton's method.

    ∂A/∂t + ∂Q/∂x = q
    ∂Q/∂t + ∂(βQ²/A)/∂x + gA·(∂z/∂x + Q|Q|/K²) = 0

Both are integrated over the cell. Level water exerts no force, whatever the bed.
"""

from typing import NamedTuple

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.kernel.unsteady.geometry import (
    CHANNEL_CONVEYANCE,
    FLOODPLAIN_CONVEYANCE,
    MOMENTUM_COEFFICIENT,
    area_and_width,
    blended,
    row_at,
)
from hydrology.engine.kernel.unsteady.layout import GRAVITY_M_S2, Branch, Section
from hydrology.engine.kernel.unsteady.lines import value_and_slope


class Water(NamedTuple):
    """In a section. A name that ends in `_by_level` or `_by_flow` is a derivative."""

    area_m2: float
    width_m: float
    channel: float
    channel_by_level: float
    floodplain: float
    floodplain_by_level: float
    momentum: float  # βQ²/A
    momentum_by_level: float
    momentum_by_flow: float


class Row(NamedTuple):
    """A quantity of a cell, with its derivatives by the level and the flow at the upper and at the lower end."""

    value: float
    by_level: float
    by_flow: float
    by_next_level: float
    by_next_flow: float


@inlined
def water_in(tables: Floats, section: Section) -> Water:
    at, above_m = row_at(section.level_m - section.bed_m)
    area_m2, width_m = area_and_width(tables, section, at, above_m)
    channel, channel_by_level = blended(tables, section, at + CHANNEL_CONVEYANCE, above_m)
    floodplain, floodplain_by_level = blended(tables, section, at + FLOODPLAIN_CONVEYANCE, above_m)
    beta, beta_by_level = blended(tables, section, at + MOMENTUM_COEFFICIENT, above_m)
    per_area = 1.0 / area_m2
    speed_m_s = section.flow_m3s * per_area
    momentum_by_level = speed_m_s * (section.flow_m3s * beta_by_level - beta * speed_m_s * width_m)
    section.area_m2, section.width_m = area_m2, width_m
    section.froude_squared = -momentum_by_level * per_area * (1.0 / GRAVITY_M_S2)
    return Water(
        area_m2,
        width_m,
        channel,
        channel_by_level,
        floodplain,
        floodplain_by_level,
        beta * speed_m_s * section.flow_m3s,
        momentum_by_level,
        2.0 * beta * speed_m_s,
    )


@compiled
def _smoothness_by_flow(tables: Floats, curve: int, flow_m3s: float) -> tuple[float, float]:
    manning_n, slope = value_and_slope(tables, curve, flow_m3s)
    return 1.0 / manning_n, -slope / manning_n**2


@inlined
def friction_loss(tables: Floats, branch: Branch, upper: Section, above: Water, below: Water, flow_m3s: float) -> Row:
    """The head that a cell's mean flow loses, in m, by the mean of its ends' conveyances."""
    smoothness, smoothness_by_flow = upper.smoothness, 0.0
    if upper.roughness != NONE:
        smoothness, smoothness_by_flow = _smoothness_by_flow(tables, upper.roughness, abs(flow_m3s))
    channel, floodplain = above.channel + below.channel, above.floodplain + below.floodplain
    outer = branch.floodplain_smoothness if branch.floodplain_smoothness > 0.0 else smoothness
    per_conveyance = 2.0 / (smoothness * channel + outer * floodplain)
    per_flow = upper.dx_m * abs(flow_m3s) * per_conveyance * per_conveyance
    loss_m = per_flow * flow_m3s
    following = channel if branch.floodplain_smoothness > 0.0 else channel + floodplain
    by_flow = per_flow * (1.0 - 0.5 * abs(flow_m3s) * per_conveyance * following * smoothness_by_flow)
    return Row(
        loss_m,
        -loss_m * per_conveyance * (smoothness * above.channel_by_level + outer * above.floodplain_by_level),
        by_flow,
        -loss_m * per_conveyance * (smoothness * below.channel_by_level + outer * below.floodplain_by_level),
        by_flow,
    )


@inlined
def force_on(tables: Floats, branch: Branch, upper: Section, lower: Section, above: Water, below: Water) -> Row:
    """All of the momentum equation but the change with time."""
    loss = friction_loss(tables, branch, upper, above, below, 0.5 * (upper.flow_m3s + lower.flow_m3s))
    weight = 0.5 * GRAVITY_M_S2 * (above.area_m2 + below.area_m2)
    head_m = lower.level_m - upper.level_m + loss.value
    by_area = 0.5 * GRAVITY_M_S2 * head_m
    return Row(
        below.momentum - above.momentum + weight * head_m,
        by_area * above.width_m - above.momentum_by_level + weight * (loss.by_level - 1.0),
        weight * loss.by_flow - above.momentum_by_flow,
        by_area * below.width_m + below.momentum_by_level + weight * (loss.by_next_level + 1.0),
        weight * loss.by_next_flow + below.momentum_by_flow,
    )


@inlined
def momentum(upper: Section, lower: Section, force: Row, pace_m_s: float, theta: float) -> Row:
    """`pace_m_s` is half the cell's length over the step's."""
    gain_m3s = upper.flow_m3s - upper.old_flow_m3s + lower.flow_m3s - lower.old_flow_m3s
    return Row(
        pace_m_s * gain_m3s + theta * force.value + (1.0 - theta) * upper.old_force,
        theta * force.by_level,
        theta * force.by_flow + pace_m_s,
        theta * force.by_next_level,
        theta * force.by_next_flow + pace_m_s,
    )


@compiled
def passing(section: Section, weight: float) -> float:
    """The mean flow through a section over the step."""
    return section.old_flow_m3s + weight * (section.flow_m3s - section.old_flow_m3s)


@inlined
def continuity(
    upper: Section, lower: Section, lateral_m3s: float, pace_m_s: float, weight: float, next_weight: float
) -> Row:
    gain_m2 = upper.area_m2 - upper.old_area_m2 + lower.area_m2 - lower.old_area_m2
    return Row(
        pace_m_s * gain_m2 + passing(lower, next_weight) - passing(upper, weight) - lateral_m3s,
        pace_m_s * upper.width_m,
        -weight,
        pace_m_s * lower.width_m,
        next_weight,
    )
