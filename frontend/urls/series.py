from django.urls import path

from frontend.views import series, series_uploads

urlpatterns = [
    path("series/", series.index, name="series-list"),
    path("series/upload/", series_uploads.receive, name="series-upload"),
    path("series/upload/<slug:token>/", series_uploads.preview, name="series-upload-preview"),
    path("series/upload/<slug:token>/plot/", series_uploads.plot, name="series-upload-plot"),
    path("series/<int:pk>/", series.detail, name="series"),
    path("series/<int:pk>/plot/", series.plot, name="series-plot"),
    path("series/<int:pk>/export/", series.export, name="series-export"),
    path("series/<int:pk>/edit/", series.edit, name="series-edit"),
    path("series/<int:pk>/delete/", series.delete, name="series-delete"),
    path("series/<int:pk>/correct/", series.correct, name="series-correct"),
    path("series/<int:pk>/imports/<int:number>/undo/", series.undo, name="series-undo"),
]
