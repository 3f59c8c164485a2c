"""What all plug-ins share: their declarations, their accounts, and how they are watched."""
