"""Telling ECG leads from other signals by their names and units."""

import re

from wfdb_symbolic.errors import InputError, Note

_ECG = re.compile(
    r"e[ck]g|^(ml|d|lead[ _]?)?i{1,3}$|^(d|lead[ _]?)\d+$|^av[rlf]$|^m?(v|cm|cc|cs|mcl|ml)\d*$|^v[xyz]$", re.I
)
_OTHER = re.compile(
    r"e[emo]g|resp|pleth|ppg|pulse|s[ap]o2|co2|bp|^art\b|^(pap|cvp|icp)\b|pres|flow|thor|abd|temp|acc|eda|gsr|snor|"
    r"sound|pcg|annot|status|mark|^hr\b|^(fp|f|p|o|t)[z1-8]\b",
    re.I,
)
_OTHER_UNITS = re.compile(r"mmhg|h2o|%|deg|celsius|bpm|ohm|l/|^(l|ml|g|mg|k?pa)$", re.I)
PULSE = re.compile(r"pleth|ppg|bvp|pulse", re.I)
PULSE_WAVE_CURE = (
    "Beats are found only in an ECG. For a pulse wave, export the device's own intervals, or find its peaks with "
    "NeuroKit2's ppg_process and pass those peaks."
)


def ecg_leads(names: list[str], units: list[str], wanted: str | int | None = None) -> list[int]:
    """The `wanted` signal; else those named as ECG; else all that are not known to be something else."""
    if wanted is not None:
        chosen = [k for k, name in enumerate(names) if str(wanted).lower() in (name.strip().lower(), str(k + 1))]
        if not chosen:
            raise InputError(f"there is no signal {wanted!r}; the signals are {', '.join(names[:30])}.")
        return chosen[:1]
    possible = [k for k, unit in enumerate(units) if not _OTHER_UNITS.search(unit.strip())]
    named = [k for k in possible if _ECG.search(names[k].strip())]
    return named or [k for k in possible if not _OTHER.search(names[k].strip())]


def unnamed_leads(names: list[str]) -> tuple[Note, ...]:
    """A note, if none of the signals that were taken for ECG is named as one."""
    is_orthogonal = {"X", "Y"} <= {name.strip().upper() for name in names}
    if is_orthogonal or any(_ECG.search(name.strip()) for name in names):
        return ()
    listed = ", ".join(repr(name.strip()) for name in names if name.strip()) or "a signal with no name"
    return (Note("signals", f"no signal is named as an ECG, so {listed} was used as the ECG"),)


def no_ecg(where: object, names: list[str]) -> InputError:
    cure = f" It holds a pulse wave. {PULSE_WAVE_CURE}" * any(map(PULSE.search, names))
    return InputError(f"{where} has no ECG among its signals ({', '.join(names[:30])}).{cure}")
