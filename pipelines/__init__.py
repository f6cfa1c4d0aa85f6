"""The Dagster assets, checks, jobs and triggers, and the command line."""
