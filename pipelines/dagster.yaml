# Change this file as you like. Barter only ever adds run_monitoring, should that be missing.
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  python_log_level: INFO

# One night at a time, since each uses every core. Approving and booking need not wait for it.
concurrency:
  runs:
    max_concurrent_runs: 2
    tag_concurrency_limits:
      - key: dagster/partition
        limit: 1

# Everything of note goes to the event log. Capturing the streams too costs two processes a step.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

# Without this, a run that was starting when the service stopped would block all later ones.
run_monitoring:
  enabled: true
  start_timeout_seconds: 120
  cancel_timeout_seconds: 120
  poll_interval_seconds: 30
