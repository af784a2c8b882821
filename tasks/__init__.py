"""Background work. Start a worker with `celery -A tasks worker`."""
