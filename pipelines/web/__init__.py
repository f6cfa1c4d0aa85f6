"""The pages: two small Starlette applications of plain forms, and what they share."""
