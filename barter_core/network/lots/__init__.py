"""From the optimum with divisible goods to a plan in whole lots. `search.py` leads."""
