"""The files of a results folder: its tables and checkpoints, and how they are replaced and loaded."""
