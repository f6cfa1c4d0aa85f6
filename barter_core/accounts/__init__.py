"""What happens to the money after approval: balances, statements, bank files and postings."""
