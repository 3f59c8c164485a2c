"""Ipopt, through CasADi, whose wheel brings it. It only proposes points."""
