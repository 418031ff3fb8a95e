"""Counts requests by the minute: in Redis for all web servers together, and in this process while there is none."""

import logging
import math
import threading
import time
from functools import cache

from django.conf import settings
from django.core.cache import cache as own_cache
from redis import Redis, RedisError

_WINDOW_S = 60
_REST_S = 5
_PATIENCE_S = 0.5

logger = logging.getLogger(__name__)
_lock = threading.Lock()


def wait_after_counting(key: str, most: int) -> int:
    """The seconds until `key` may ask again, or 0 if this request is among the `most` of its minute."""
    count, left_s = _count_in_redis(key) or _count_here(key)
    return max(math.ceil(left_s), 1) if count > most else 0


@cache
def _redis() -> Redis:
    return Redis.from_url(settings.REDIS_URL, socket_timeout=_PATIENCE_S, socket_connect_timeout=_PATIENCE_S)


def _count_in_redis(key: str) -> tuple[int, float] | None:
    if not settings.REDIS_URL or own_cache.get("redis-is-away"):
        return None
    key = f"hisweb:requests:{settings.DATABASES['default']['NAME']}:{key}"
    try:
        steps = _redis().pipeline()
        steps.set(key, 0, ex=_WINDOW_S, nx=True)
        steps.incr(key)
        steps.ttl(key)
        _, count, left_s = steps.execute()
    except RedisError as error:
        logger.warning("Each web process counts requests for itself, as Redis cannot be reached: %s", error)
        own_cache.set("redis-is-away", True, _REST_S)
        return None
    return count, left_s


def _count_here(key: str) -> tuple[int, float]:
    with _lock:
        count, end = own_cache.get(key, (0, time.monotonic() + _WINDOW_S))
        own_cache.set(key, (count + 1, end), left_s := end - time.monotonic())
    return count + 1, left_s
