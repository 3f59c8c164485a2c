"""Linear relaxations: rows and cuts that hold at every point that matters, and the steps that use them."""
