"""A cache that is shared through Redis, and local to the process while Redis is away."""

import logging
import time
from typing import Any

from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import RedisError

RETRY_SECONDS = 15
logger = logging.getLogger(__name__)
_down_until: dict[str, float] = {}  # by address; Django makes a cache object for each thread


class ForgivingRedisCache(BaseCache):
    def __init__(self, server: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._server = server
        self._shared = RedisCache(server, params)
        self._local = LocMemCache(server, {**params, "OPTIONS": {}})

    def _call(self, method: str, *args: Any, **kwargs: Any) -> Any:
        # Having failed, leave Redis alone for a while, or each request would wait for its timeout.
        if time.monotonic() >= _down_until.get(self._server, 0):
            try:
                return getattr(self._shared, method)(*args, **kwargs)
            except RedisError as error:
                logger.warning("Redis is not answering, so this process caches on its own: %s", error)
                _down_until[self._server] = time.monotonic() + RETRY_SECONDS
        return getattr(self._local, method)(*args, **kwargs)

    def add(self, *args: Any, **kwargs: Any) -> Any:
        return self._call("add", *args, **kwargs)

    def get(self, *args: Any, **kwargs: Any) -> Any:
        return self._call("get", *args, **kwargs)

    def set(self, *args: Any, **kwargs: Any) -> None:
        self._call("set", *args, **kwargs)

    def touch(self, *args: Any, **kwargs: Any) -> Any:
        return self._call("touch", *args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        return self._call("delete", *args, **kwargs)

    def clear(self) -> None:
        # Redis would empty the whole database, the broker's queue included. Its entries expire by themselves.
        self._local.clear()
