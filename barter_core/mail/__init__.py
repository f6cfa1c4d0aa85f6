"""Mailing members their notices, and the record of who was told when."""
