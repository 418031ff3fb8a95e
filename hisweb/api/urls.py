from django.urls import path
from django.views.decorators.cache import cache_page
from drf_spectacular.views import SpectacularJSONAPIView

from hisweb.api.description import model_file, reference
from hydrology.api.series import Issues, SeriesList, Values
from simulation.api.comparison import Comparison
from simulation.api.dispatch import Dispatch
from simulation.api.elements import Curves, Elements
from simulation.api.plans import Plans
from simulation.api.runs import Runs
from simulation.api.scenarios import Scenarios
from simulation.api.series import OneSeries
from simulation.api.studies import Fits, Inflows, Studies
from simulation.api.systems import Systems

_LIST, _READ, _PUT, _DELETE = {"get": "list"}, {"get": "retrieve"}, {"put": "update"}, {"delete": "destroy"}
_CREATE, _PATCH = {"post": "create"}, {"patch": "partial_update"}
_SYSTEM, _RUN = "systems/<int:pk>/", "runs/<int:pk>/"
_PLAN, _PLAN_VERBS = "plans/<int:pk>/", ("check", "repair", "optimise", "accept", "approve")

app_name = "api"
urlpatterns = [
    path("schema/", cache_page(60)(SpectacularJSONAPIView.as_view()), name="schema"),
    path("schema/model.json", model_file, name="model-schema"),
    path("docs/", reference, name="reference"),
    # From here on, a name begins with the area of the tokens' scopes.
    path("series/", SeriesList.as_view(_LIST | _CREATE), name="series-list"),
    path("series/-/values/", Values.as_view({"post": "push_many"}), name="series-many-values"),
    path("series/<str:key>/", OneSeries.as_view(_READ | _PATCH | _DELETE), name="series-detail"),
    path("series/<str:key>/values/", Values.as_view({"get": "pull", "post": "push"}), name="series-values"),
    path("series/<str:key>/issues/", Issues.as_view(_LIST), name="series-issues"),
    path("series/<str:key>/inflow/", Inflows.as_view(_CREATE), name="series-inflow"),
    path("systems/", Systems.as_view(_LIST | _CREATE), name="systems-list"),
    path(_SYSTEM, Systems.as_view(_READ | _DELETE), name="systems-detail"),
    path(f"{_SYSTEM}model/", Systems.as_view({"get": "model_keys"}), name="systems-model"),
    path(f"{_SYSTEM}model.zip", Systems.as_view({"get": "model_zip"}), name="systems-zip"),
    path(f"{_SYSTEM}fits/", Fits.as_view(_CREATE), name="systems-fits"),
    path(f"{_SYSTEM}elements/", Elements.as_view(_LIST), name="systems-elements"),
    path(f"{_SYSTEM}elements/<path:path>/", Elements.as_view(_READ | _PUT | _DELETE), name="systems-element"),
    path(f"{_SYSTEM}curves/", Curves.as_view(_LIST), name="systems-curves"),
    path(f"{_SYSTEM}curves/<path:path>/", Curves.as_view(_READ | _PUT), name="systems-curve"),
    path(f"{_SYSTEM}plants/<path:plant>/dispatch/", Dispatch.as_view({"get": "calculate"}), name="systems-dispatch"),
    path(
        f"{_SYSTEM}plants/<path:plant>/charts/<slug:chart>/", Dispatch.as_view({"get": "chart"}), name="systems-chart"
    ),
    path("scenarios/", Scenarios.as_view(_LIST | _CREATE), name="scenarios-list"),
    path("scenarios/<int:pk>/", Scenarios.as_view(_READ | _PUT | _DELETE | _PATCH), name="scenarios-detail"),
    path("runs/", Runs.as_view(_LIST | _CREATE), name="runs-list"),
    path("runs/compare/", Comparison.as_view({"get": "compare"}), name="runs-compare"),
    path(_RUN, Runs.as_view(_READ), name="runs-detail"),
    path(f"{_RUN}cancel/", Runs.as_view({"post": "cancel"}), name="runs-cancel"),
    path(f"{_RUN}ensemble/", Studies.as_view({"get": "ensemble"}), name="runs-ensemble"),
    path(f"{_RUN}fit/", Studies.as_view({"get": "fit"}), name="runs-fit"),
    path(f"{_RUN}results/", Runs.as_view({"get": "results"}), name="runs-results"),
    path(f"{_RUN}results.csv", Runs.as_view({"get": "results_csv"}), name="runs-csv"),
    path(f"{_RUN}summary.json", Runs.as_view({"get": "summary_json"}), name="runs-summary"),
    path(f"{_RUN}model.zip", Runs.as_view({"get": "model_zip"}), name="runs-zip"),
    path("plans/", Plans.as_view(_LIST | _CREATE), name="plans-list"),
    path("plans/setpoints/", Plans.as_view({"get": "in_force"}, filter_backends=[]), name="plans-in-force"),
    path("plans/setpoints.csv", Plans.as_view({"get": "in_force_csv"}, filter_backends=[]), name="plans-in-force-csv"),
    path(_PLAN, Plans.as_view(_READ | _PATCH | _DELETE), name="plans-detail"),
    *(path(f"{_PLAN}{verb}/", Plans.as_view({"post": verb}), name=f"plans-{verb}") for verb in _PLAN_VERBS),
    path(f"{_PLAN}proposal/", Plans.as_view({"get": "proposal"}), name="plans-proposal"),
    path(f"{_PLAN}setpoints/", Plans.as_view({"get": "setpoints"}), name="plans-setpoints"),
    path(f"{_PLAN}setpoints.csv", Plans.as_view({"get": "setpoints_csv"}), name="plans-csv"),
]
