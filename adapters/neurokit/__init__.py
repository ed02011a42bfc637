"""The objects of NeuroKit2 and wfdb in, ``HRV_`` rows out, and `register`."""
