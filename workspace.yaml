# For `dagster dev -w workspace.yaml`. BARTER_INPUT and BARTER_OUT choose the market;
# without them it is the demo, with its plans in ./out.
load_from:
  - python_module: pipelines.definitions
