"""What works on the whole model between the rounds of a search: other bounds, and the search for points."""
