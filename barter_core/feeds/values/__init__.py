"""From text to money, dates and currencies."""
