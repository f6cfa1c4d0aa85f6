"""What people read: summaries, reports, notices and explanations."""
