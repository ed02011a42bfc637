"""WFDB records: headers, annotations and signals."""
