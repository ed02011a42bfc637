"""A record's beats as they were measured: their intervals, labels, times and clock."""
