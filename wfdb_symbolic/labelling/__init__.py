"""Which intervals are normal, from their lengths and, where an ECG gives it, each beat's shape."""
