"""An ECG to beats and beat-to-beat QT, in chunks, on NeuroKit2."""

QT_METHODS = ("template", "dwt", "prominence")
