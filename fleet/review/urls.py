from django.urls import path

from fleet.review import views

app_name = "review"
urlpatterns = [
    path("review/", views.ReviewPage.as_view(), name="review"),
    path("review/review.pdf", views.ReviewPage.as_view(http_method_names=["get"]), {"pdf": True}, name="pdf"),
    path("review/issued/<int:pk>/", views.IssuedPage.as_view(), name="issued"),
    path("review/copies/<int:pk>.pdf", views.CopyDownload.as_view(), name="copy"),
]
