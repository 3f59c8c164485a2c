"""Branch and cut for large models: a thread keeps one LP warm while it goes down from box to box."""
