"""A system's elements and curves. They are addressed by name, since an edit gives their rows new numbers."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import KEYS, checked
from hydrology.engine.tables import Table
from simulation.addresses import Address
from simulation.engine.element_kinds import KINDS
from simulation.keyed_edits import address_at, curves_in, element_addresses, put_keys, remove_element
from simulation.models import System
from simulation.systems import system_keys, system_model


class PartSerializer(serializers.Serializer):
    path = serializers.CharField()
    keys = serializers.DictField(help_text="As in a model file.")


class NotesSerializer(serializers.Serializer):
    notes = serializers.ListField(child=serializers.CharField(), help_text="What else had to change.")


class Sought(serializers.Serializer):
    section = serializers.ChoiceField(list(KINDS), required=False)


def _path(example: str) -> list[OpenApiParameter]:
    return [OpenApiParameter("path", str, "path", description=f"As in the model file, such as {example}.")]


_ELEMENT, _CURVE = _path("plants.mill.units.A"), _path("reservoirs.pond.level_volume")


class _OfSystem(viewsets.GenericViewSet):
    queryset = System.objects.none()
    serializer_class = PartSerializer
    filter_backends = ()

    @property
    def system(self) -> System:
        return get_object_or_404(System, pk=self.kwargs["pk"])

    def page_of(self, parts: dict[str, Any]) -> Response:
        section = checked(Sought, self.request.query_params).get("section")
        chosen = [path for path in parts if (owner := address_at(path)[0]) and section in (None, owner.section)]
        return self.get_paginated_response(
            [{"path": own, "keys": parts[own]} for own in self.paginate_queryset(chosen)]
        )


class Elements(_OfSystem):
    """Reservoirs, nodes, reaches, plants and water users, and their spillways, outlets, units and conduits."""

    @extend_schema(parameters=[Sought])
    def list(self, request: Request, pk: int) -> Response:
        keys = system_keys(self.system)
        return self.page_of({".".join(address.path): address.keys_in(keys) for address in element_addresses(keys)})

    @extend_schema(parameters=_ELEMENT, responses={200: KEYS})
    def retrieve(self, request: Request, pk: int, path: str) -> Response:
        return Response(self._address(path, must_exist=True).keys_in(system_keys(self.system)))

    @extend_schema(
        parameters=_ELEMENT, request={"application/json": KEYS}, responses={200: NotesSerializer, 201: NotesSerializer}
    )
    def update(self, request: Request, pk: int, path: str) -> Response:
        """Make an element, or replace it with all its parts."""
        is_new, notes = put_keys(self.system, self._address(path, must_exist=False), (), request.data)
        return Response({"notes": notes}, 201 if is_new else 200)

    @extend_schema(parameters=_ELEMENT, responses={200: NotesSerializer})
    def destroy(self, request: Request, pk: int, path: str) -> Response:
        return Response({"notes": remove_element(self.system, self._address(path, must_exist=True))})

    def _address(self, path: str, *, must_exist: bool) -> Address:
        address, inner = address_at(path)
        if not address or inner or not (address if must_exist else address.named("")).exists(system_keys(self.system)):
            raise Http404(f"There is no element {path}; a path is like plants.mill or plants.mill.units.A.")
        return address


class Curves(_OfSystem):
    """The tables of a system's elements. A further one is added by replacing its element."""

    @extend_schema(parameters=[Sought])
    def list(self, request: Request, pk: int) -> Response:
        return self.page_of({path: table.model_dump(exclude_defaults=True) for path, table in self._curves().items()})

    @extend_schema(parameters=_CURVE, responses={200: KEYS})
    def retrieve(self, request: Request, pk: int, path: str) -> Response:
        return Response(self._curve(path)[0].model_dump(exclude_defaults=True))

    @extend_schema(parameters=_CURVE, request={"application/json": KEYS}, responses={200: NotesSerializer})
    def update(self, request: Request, pk: int, path: str) -> Response:
        return Response({"notes": put_keys(self.system, *self._curve(path)[1:], request.data)[1]})

    def _curves(self) -> dict[str, Table]:
        return dict(curves_in(system_model(self.system, {})))

    def _curve(self, path: str) -> tuple[Table, Address, tuple[str, ...]]:
        address, inner = address_at(path)
        if not address or (table := self._curves().get(path)) is None:
            raise Http404(f"There is no curve {path}.")
        return table, address, inner
