"""The SQL files, and the DuckDB connections that run them."""
