"""The rehearsal on several workers, and the local servers that it and the tests use."""
