from django.urls import path

from frontend.views import systems

urlpatterns = [
    path("", systems.index, name="systems"),
    path("systems/new/", systems.create, name="system-new"),
    path("systems/upload/", systems.upload, name="upload"),
    path("systems/<int:pk>/", systems.detail, name="system"),
    path("systems/<int:pk>/edit/", systems.edit, name="system-edit"),
    path("systems/<int:pk>/model.zip", systems.download, name="system-model"),
    path("systems/<int:pk>/delete/", systems.delete, name="system-delete"),
]
