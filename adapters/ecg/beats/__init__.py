"""Finding the beats of an ECG, and labelling them by their shapes."""
