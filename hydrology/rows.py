"""Reservoirs, nodes, reaches and water users between the spec and the database."""

from hydrology.engine import nodes, reaches, reservoirs, saint_venant, users
from hydrology.engine.schema import Spec
from hydrology.models import Basin, Node, Place, PlaceCurve, Reach, Reservoir, Structure
from hydrology.row_keys import Keys, Places, columns_for, keys_from, name_of, save_tables, set_tailwater

__all__ = ["Keys", "node_keys", "reach_keys", "reservoir_keys", "save_places", "save_users", "user_keys"]

_ROUTINGS: dict[str, type[Spec]] = {
    "lag": reaches.Lag,
    "muskingum": reaches.Muskingum,
    "muskingum_cunge": reaches.MuskingumCunge,
    "saint_venant": saint_venant.SaintVenant,
}


def save_places(
    basin: Basin,
    pools: dict[str, reservoirs.Reservoir],
    junctions: dict[str, nodes.Node],
    rivers: dict[str, reaches.Reach],
) -> Places:
    """Every row is made first, since any may name any other."""
    places: dict[str | None, Place] = {}
    for name, pool in pools.items():
        places[name] = _create(Reservoir, basin, name, len(places), columns_for(Reservoir, pool))
    for name, node in junctions.items():
        places[name] = _create(Node, basin, name, len(places), columns_for(Node, node.rating) if node.rating else {})
    for name, reach in rivers.items():
        columns = columns_for(Reach, reach.routing) | {"source": places[reach.source]}
        places[name] = _create(Reach, basin, name, len(places), columns)
    parts: dict[str, reservoirs.Reservoir | nodes.Node | reaches.Reach] = {**pools, **junctions, **rivers}
    for name, part in parts.items():
        row = places[name]
        row.to = places.get(part.to)
        if isinstance(row, Reservoir):
            set_tailwater(row, pools[name].tailwater, places)
            _save_structures(row, pools[name])
        elif isinstance(row, Node):
            _save_split(row, junctions[name], places)
        row.save()
        save_tables(PlaceCurve, row, ((key, value) for key, value in part if key != "split"))
    return places


def _create(model: type[Place], basin: Basin, name: str, position: int, columns: Keys) -> Place:
    return model.objects.create(basin=basin, name=name, position=position, **columns)


def _save_structures(row: Reservoir, pool: reservoirs.Reservoir) -> None:
    for position, (name, structure) in enumerate(pool.structures.items()):
        curve = structure.model_dump(exclude_defaults=True, exclude={"fields"})
        row.structures.create(
            name=name, position=position, kind=pool.kind_of(name), fields=structure.fields, curve=curve
        )


def _save_split(row: Node, node: nodes.Node, places: Places) -> None:
    if isinstance(node.split, nodes.SplitTable):
        row.split_m3s = node.split.discharge_m3s
        for position, (name, flows_m3s) in enumerate(node.split.branches.items()):
            row.branches.create(target=places[name], position=position, flows_m3s=flows_m3s)
    elif node.split:
        for position, (name, share) in enumerate(node.split.items()):
            row.branches.create(target=places[name], position=position, share=share)


def save_users(basin: Basin, takers: dict[str, users.User], places: Places) -> None:
    for position, (name, user) in enumerate(takers.items()):
        basin.water_users.create(
            name=name,
            position=position,
            source=places[user.source],
            priority=user.priority,
            return_share=user.return_share,
            return_to=places.get(user.return_to),
            supplied_by=places.get(user.supplied_by),
        )


def reservoir_keys(basin: Basin) -> dict[str, Keys]:
    rows = Reservoir.objects.filter(basin=basin).select_related("to", "tailwater_pool")
    return {row.name: _reservoir_keys(row) for row in rows.prefetch_related("tables", "structures")}


def _reservoir_keys(row: Reservoir) -> Keys:
    keys = keys_from(row, reservoirs.Reservoir, row.tables.all(), to=name_of(row.to), tailwater=row.tailwater_key)
    for kind in Structure.Kind.values:
        if own := [structure for structure in row.structures.all() if structure.kind == kind]:
            keys[kind] = {structure.name: structure.curve | {"fields": structure.fields} for structure in own}
    return keys


def node_keys(basin: Basin) -> dict[str, Keys]:
    rows = Node.objects.filter(basin=basin).select_related("to").prefetch_related("tables", "branches__target")
    return {row.name: _node_keys(row) for row in rows}


def _node_keys(row: Node) -> Keys:
    split: Keys = {} if row.split_m3s is None else {"discharge_m3s": row.split_m3s}
    split |= {branch.target.name: branch.flows_m3s or branch.share for branch in row.branches.all()}
    rating = keys_from(row, nodes.SectionRating) or None
    return keys_from(row, nodes.Node, row.tables.all(), to=name_of(row.to), split=split or None, rating=rating)


def reach_keys(basin: Basin) -> dict[str, Keys]:
    rows = Reach.objects.filter(basin=basin).select_related("source", "to").prefetch_related("tables")
    return {
        row.name: {"from": row.source.name}
        | keys_from(row, reaches.Reach, row.tables.all(), to=name_of(row.to), routing=routing)
        for row in rows
        for routing in [keys_from(row, _ROUTINGS[row.method])]
    }


def user_keys(basin: Basin) -> dict[str, Keys]:
    return {
        row.name: {"from": row.source.name}
        | keys_from(row, users.User, return_to=name_of(row.return_to), supplied_by=name_of(row.supplied_by))
        for row in basin.water_users.select_related("source", "return_to", "supplied_by")
    }
