"""Published plans: their format, their store and their history."""
