"""Running the chosen analyses on a record, or on its periods."""
