"""The workers' settings. They look for a module of this name in the folder that they start in."""

import os

broker_url = result_backend = os.environ["BARTER_REDIS_URL"]

# A run uses every core and much memory, so a worker takes one at a time, each in a new process.
worker_concurrency = 1
worker_prefetch_multiplier = 1
worker_max_tasks_per_child = 1
task_acks_late = True
# Redis hands a task to a second worker after this long, so it must exceed the longest run.
broker_transport_options = {"visibility_timeout": 12 * 3600}
