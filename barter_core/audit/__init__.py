"""The auditor. It reads a plan folder, and shares no logic with the engine."""
