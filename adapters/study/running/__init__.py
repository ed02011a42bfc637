"""The work on each record: jobs, downloads, and workers on this machine or on a cluster."""
