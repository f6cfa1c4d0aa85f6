# Dagster on several machines. Put this file in DAGSTER_HOME on each of them.
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  python_log_level: INFO

storage:
  postgres:
    # It must start with postgresql+psycopg2://
    postgres_url:
      env: BARTER_POSTGRES_URL

run_launcher:
  module: dagster_celery.launcher
  class: CeleryRunLauncher
  config:
    broker:
      env: BARTER_REDIS_URL
    backend:
      env: BARTER_REDIS_URL

# Everything of note goes to the event log, which every machine can read.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
