"""The note on intervals that come from a pulse sensor, and not from an ECG."""

from ..errors import Note
from .series import BeatSeries

PULSE_SENSOR = Note(
    "pulse sensor",
    "these intervals come from the pulse, which is timed less exactly than an ECG. The heart rate and slow changes "
    "can be trusted. Short-term indices, such as RMSSD, HF and the pattern rates, are not those of an ECG; compare "
    "these indices only between records from the same kind of sensor",
)


def is_from_the_pulse(beats: BeatSeries) -> bool:
    return any(note.what == PULSE_SENSOR.what for note in beats.notes)
