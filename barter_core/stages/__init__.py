"""The stages of a run, from feeds to a published plan."""
