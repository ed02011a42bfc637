"""Files to beats, or to an ECG and its beats: WFDB records, text tables and the files of devices."""
