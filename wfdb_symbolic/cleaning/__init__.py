"""What is done with beats that are not normal, and the windows and segments over those that are left."""
