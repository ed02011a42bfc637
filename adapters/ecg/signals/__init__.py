"""Reading and cleaning an ECG in chunks, and the arithmetic that beats and QT share."""
