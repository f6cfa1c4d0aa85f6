"""The operator's pages. They ask for no password, so they listen on loopback only."""
