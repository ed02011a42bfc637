"""The QT of each beat: templates, their marks, and the shift of each beat against its template."""
