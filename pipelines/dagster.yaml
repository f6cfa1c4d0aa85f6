# Barter writes this file once. Change it as you like.
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  python_log_level: INFO

# One run at a time, since each uses every core.
concurrency:
  runs:
    max_concurrent_runs: 1

# Everything of note goes to the event log. Capturing the streams too costs two processes a step.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
