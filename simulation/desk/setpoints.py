"""An approved plan as the orders that a control system follows."""

import csv
import io

from hydrology.engine.clock import Clock, iso_texts
from hydrology.formats.writing import as_text
from hydrology.rows import Keys
from simulation.desk.columns import POWER, RELEASE, Cells
from simulation.desk.models import Plan
from simulation.desk.refusals import ClashError


def by_quantity(cells: Cells, clock: Clock) -> Keys:
    """The steps, and the cells by quantity and name. A plant that is planned by unit has its units too."""
    times, found = iso_texts(clock.edges, clock.zone), {POWER: dict[str, object](), RELEASE: dict[str, object]()}
    for key, values in cells.items():
        name, _, quantity = key.rpartition(".")
        found[quantity][name] = values
    return {"start": times[:-1], "end": times[1:]} | {
        quantity: dict(sorted(own.items())) for quantity, own in found.items()
    }


def setpoints(plan: Plan) -> Keys:
    if plan.status != Plan.Status.APPROVED:
        raise ClashError(f"The {plan} is {plan.status}, and only the approved plan has set-points.")
    approved = max(approval.time for approval in plan.approvals.all())
    facts = {"plan": plan.pk, "system": plan.desk.system_id, "day": plan.day, "version": plan.version}
    return facts | {"approved": approved, "synthetic": plan.desk.system.synthetic} | by_quantity(plan.cells, plan.clock)


def setpoints_csv(plan: Plan) -> str:
    found, text = setpoints(plan), io.StringIO()
    columns = {
        as_text(f"{name}.{quantity}"): own for quantity in (POWER, RELEASE) for name, own in found[quantity].items()
    }
    text.write("# Synthetic data\n" * found["synthetic"])
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["start", "end", *columns])
    writer.writerows(zip(found["start"], found["end"], *columns.values(), strict=True))
    return text.getvalue()
