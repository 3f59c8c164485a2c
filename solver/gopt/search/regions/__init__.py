"""`--all`: regions that hold every global minimiser, or every solution of a system."""
