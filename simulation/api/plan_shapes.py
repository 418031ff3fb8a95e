"""What the routes of plans take and give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from hydrology.api.parts import IdField, Strict
from simulation.desk.alert_models import Alert
from simulation.desk.approving import LONGEST_REASON, awaited
from simulation.desk.days import YEARS
from simulation.desk.drafts import layout_of
from simulation.desk.models import Approval, Plan, Proposal
from simulation.desk.proposals import TIME_LIMIT_S
from simulation.desk.setpoints import by_quantity
from simulation.models import Run, System


def _columns(text: str, **options: Any) -> serializers.DictField:
    values = serializers.ListField(child=serializers.FloatField(allow_null=True), max_length=200)
    return serializers.DictField(child=values, help_text=text, **options)


def _revision() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, help_text="As last read. If the plan has changed since, it is 409.")


_POWER, _RELEASE = "By plant, or by unit as in plant.A1. Pumping is negative.", "Ordered spill, by reservoir."


class DayField(serializers.DateField):
    def to_internal_value(self, data: Any) -> Any:
        if (day := super().to_internal_value(data)).year not in YEARS:
            raise serializers.ValidationError(f"must lie in the years {YEARS[0]} to {YEARS[-1]}.")
        return day


class StepsSerializer(serializers.Serializer):
    start = serializers.ListField(child=serializers.DateTimeField())
    end = serializers.ListField(child=serializers.DateTimeField())
    power_mw, release_m3s = _columns(_POWER), _columns(_RELEASE)


class SetpointsSerializer(StepsSerializer):
    """Null in the steps that had begun before the day's first plan was approved."""

    plan, system, version = serializers.IntegerField(), serializers.IntegerField(), serializers.IntegerField()
    day, approved, synthetic = serializers.DateField(), serializers.DateTimeField(), serializers.BooleanField()


class ViolationSerializer(serializers.Serializer):
    element, rule, message = serializers.CharField(), serializers.CharField(), serializers.CharField()
    start, end = serializers.CharField(), serializers.CharField()
    amount, unit = serializers.FloatField(), serializers.CharField(allow_blank=True)


class ApprovalSerializer(serializers.ModelSerializer):
    class Meta:
        model = Approval
        fields = ["owner", "person", "time", "run", "reason"]


class AlertSerializer(serializers.ModelSerializer):
    violations = ViolationSerializer(source="problems", many=True)

    class Meta:
        model = Alert
        fields = ["raised", "ended", "violations"]


class PlanSerializer(serializers.ModelSerializer):
    system = serializers.IntegerField(source="desk.system_id")
    steps = serializers.SerializerMethodField()
    violations = ViolationSerializer(source="problems", many=True, help_text="As the last check found them.")
    approvals, alerts = ApprovalSerializer(many=True), AlertSerializer(many=True)
    awaited = serializers.SerializerMethodField(help_text="The owners who have yet to approve.")

    class Meta:
        model = Plan
        fields = read_only_fields = [
            *("id", "system", "day", "version", "revision", "status", "step", "edited", "edited_by", "run"),
            *("violations", "approvals", "awaited", "alerts", "steps"),
        ]

    @extend_schema_field(StepsSerializer)
    def get_steps(self, plan: Plan) -> Any:
        return by_quantity(plan.cells, plan.clock)

    def get_awaited(self, plan: Plan) -> list[str]:
        return list(filter(None, awaited(plan, layout_of(plan.desk)))) if plan.is_open else []


class ProposalSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(Run.Status.choices, source="run.status")
    message = serializers.CharField(source="run.message", allow_blank=True)
    infeasible = serializers.BooleanField(source="run.infeasible")
    changes = serializers.ListField(source="sentences", child=serializers.CharField())
    steps = StepsSerializer(allow_null=True, help_text="The proposed plan, once it is done.")
    violations = ViolationSerializer(many=True, allow_null=True, help_text="Those that the proposed plan still has.")

    class Meta:
        model = Proposal
        fields = ["id", "kind", "run", "status", "message", "infeasible", "changes", "violations", "steps"]


class OrdersSerializer(Strict):
    power_mw, release_m3s = _columns(_POWER, default=dict), _columns(_RELEASE, default=dict)


class NewPlanSerializer(OrdersSerializer):
    system, day = IdField(queryset=System.objects.all()), DayField()


class ChangeSerializer(Strict):
    revision = _revision()
    power_mw, release_m3s = _columns(_POWER, default=dict), _columns(_RELEASE, default=dict)


class OptimiseSerializer(Strict):
    objective = serializers.ChoiceField(["revenue", "energy"], default="revenue")
    end_as = serializers.ChoiceField(
        ["start", "plan"],
        default="start",
        help_text="Reservoirs end as they start, or as the present plan leaves them.",
    )
    final_level_m = serializers.DictField(child=serializers.FloatField(), default=dict, help_text="In place of that.")
    time_limit_s = serializers.FloatField(min_value=1, max_value=3600, default=TIME_LIMIT_S)


class AcceptSerializer(Strict):
    revision, proposal = _revision(), serializers.IntegerField(min_value=1)


class ApproveSerializer(Strict):
    revision = _revision()
    reason = serializers.CharField(
        max_length=LONGEST_REASON, default="", allow_blank=True, help_text="Over a violation."
    )
    owner = serializers.CharField(default="", allow_blank=True, help_text="Only for an admin who acts for none.")


class InForceSerializer(serializers.Serializer):
    system = IdField(queryset=System.objects.all())
    day = DayField(required=False, help_text="By default today, in the system's zone.")
