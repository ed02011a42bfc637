"""The table of subjects, and the statistics of the groups that it makes."""
