"""A simulated clearing house, night after night, held against books that share no code with it."""
