"""From what a file shows to what its layout lacks, or to questions. It changes no row."""
