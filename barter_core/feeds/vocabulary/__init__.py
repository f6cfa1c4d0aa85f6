"""What Barter knows of languages and accounting systems. It is data."""
