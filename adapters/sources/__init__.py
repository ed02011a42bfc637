"""A name to the files of its records: folders, databases and downloads."""
