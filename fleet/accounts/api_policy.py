"""The API's paging and rate limit."""

from django.conf import settings
from rest_framework.pagination import PageNumberPagination
from rest_framework.throttling import UserRateThrottle


class Paging(PageNumberPagination):
    page_size_query_param = "page_size"
    max_page_size = 1000


class RateLimit(UserRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_PER_MINUTE}/min"
