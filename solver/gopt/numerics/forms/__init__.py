"""The arithmetics of Ninin's thesis, in plain Python, for comparison. The fast one is in `arithmetic`."""
