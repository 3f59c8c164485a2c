"""Ways to find good points on larger models. They only propose: the incumbent proves what they find."""
