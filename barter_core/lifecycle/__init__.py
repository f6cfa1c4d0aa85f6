"""The steps that an operator takes on a plan, and what stands in their way."""
