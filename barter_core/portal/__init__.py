"""What a member can do for itself: send its lists, and read its own part of the plans."""
