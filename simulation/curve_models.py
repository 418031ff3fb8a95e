"""An uploaded curve, from its preview to its undoing. The curves themselves are stored with their elements."""

from django.db import models


class CurveUpload(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        CONFIRMED = "confirmed"
        UNDONE = "undone"

    system = models.ForeignKey("simulation.System", models.CASCADE, related_name="curve_uploads")
    element = models.JSONField(help_text="The element's path in a model file.")
    slot = models.CharField(max_length=20, help_text="Which of the element's curves it is.")
    file = models.TextField()
    content = models.BinaryField(help_text="Emptied once it is confirmed.")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    time = models.DateTimeField(auto_now_add=True)
    before = models.JSONField(default=dict, help_text="The element's keys that it replaced.")
    after = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file
