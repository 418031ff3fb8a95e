"""Systems: listed, imported from a model file, exported as one, and deleted."""

from django.http import StreamingHttpResponse
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import FILE, KEYS, download, sent_files
from hydrology.series_store import StoredSeries
from simulation.engine.bundle import MODEL_NAME, from_uploads, open_bundle, to_zip
from simulation.exporting import export_model
from simulation.importing import import_model
from simulation.models import System
from simulation.systems import delete_system, model_as_it_stands

_MODEL_FILES = {
    "application/json": KEYS,
    "application/yaml": FILE,
    "application/zip": FILE,
    "multipart/form-data": {"type": "object", "properties": {"files": {"type": "array", "items": FILE}}},
}


class SystemSerializer(serializers.ModelSerializer):
    class Meta:
        model = System
        fields = read_only_fields = ["id", "name", "description", "timezone", "synthetic", "created"]


class ImportedSerializer(SystemSerializer):
    notes = serializers.ListField(child=serializers.CharField(), default=list)

    class Meta(SystemSerializer.Meta):
        fields = [*SystemSerializer.Meta.fields, "notes"]


class Systems(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """River systems."""

    queryset = System.objects.all()
    serializer_class = SystemSerializer
    filterset_fields = {"name": ["exact", "icontains"], "synthetic": ["exact"]}
    parser_classes = [MultiPartParser]

    @extend_schema(request=_MODEL_FILES, responses={201: ImportedSerializer})
    def create(self, request: Request) -> Response:
        """Import a model file as a new system: alone, in a zip, or in a form with the files that it names."""
        files = [(name or _name_for(content), content) for name, content in sent_files(request)]
        imported = import_model(open_bundle(from_uploads(files)))
        address = request.build_absolute_uri(reverse("api:systems-detail", args=[imported.system.pk]))
        return Response(
            SystemSerializer(imported.system).data | {"notes": imported.notes}, 201, headers={"Location": address}
        )

    @extend_schema(responses={200: KEYS})
    def model_keys(self, request: Request, pk: int) -> Response:
        """The model file as JSON, naming stored series by their keys."""
        return Response(model_as_it_stands(self.get_object())[0].dump())

    @extend_schema(responses={(200, "application/zip"): FILE})
    def model_zip(self, request: Request, pk: int) -> StreamingHttpResponse:
        """The model file with its series, which `hisweb run` can run."""
        model, incomplete = model_as_it_stands(system := self.get_object())
        bundle = export_model(model, StoredSeries(), system.series.all(), set_aside=incomplete)
        return download([to_zip(bundle)], system.name, "zip", "application/zip")

    def perform_destroy(self, system: System) -> None:
        delete_system(system)


def _name_for(content: bytes) -> str:
    return "model.zip" if content.startswith(b"PK\3\4") else MODEL_NAME
