"""What each item of a ledger is worth. `ledger` has the steps in their order."""
