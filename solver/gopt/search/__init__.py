"""Branch and bound: the loop, its queue, and the plug-ins that it schedules."""
