"""Annotations and records that wfdb has already read."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import wfdb

from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.beats.series import BeatSeries, with_qt
from wfdb_symbolic.errors import InputError, Note

from ...ecg.signals.leads import ecg_leads, no_ecg
from .annotations import Annotations, standard_symbol
from .header import comment_facts
from .labels import annotated_series
from .qt_marks import marked_qt

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg


def annotation_series(annotation: wfdb.Annotation, fs: float) -> BeatSeries:
    """With QT, if it marks the waves. An annotation has no clock."""
    name, where = str(annotation.record_name), f"the annotation of {annotation.record_name}"
    if annotation.symbol is None:
        raise InputError(f"{where} has no symbols; read it with return_label_elements=['symbol'].")
    texts = {at: text.partition("\0")[0] for at, text in enumerate(annotation.aux_note or ()) if text}
    defined = {} if annotation.custom_labels is None else _descriptions(annotation.custom_labels)
    meant = {symbol: standard_symbol(str(symbol), defined.get(symbol, "")) for symbol in set(annotation.symbol)}
    symbols = np.array([meant[symbol] for symbol in annotation.symbol], "U1")
    leads = None if annotation.chan is None else np.asarray(annotation.chan, int)
    unknown = tuple(symbol for symbol in defined if meant.get(symbol) == " ")
    annotations = Annotations(np.asarray(annotation.sample, np.int64), symbols, texts, fs, leads, unknown)
    beats = annotated_series(annotations, name, where, annotation.extension)
    try:
        marks = marked_qt(annotations, beats.time_s, where)
    except InputError as error:
        return replace(beats, notes=(*beats.notes, Note("QT", str(error))))
    return with_qt(beats, marks) if np.isfinite(marks.qt_ms).any() else beats


def _descriptions(custom_labels: Any) -> dict[str, str]:
    """wfdb holds them as a table or as tuples, which end in the symbol and its description."""
    rows = custom_labels[["symbol", "description"]].to_numpy() if hasattr(custom_labels, "columns") else custom_labels
    return {row[-2]: row[-1] for row in rows}


def record_series(record: wfdb.Record) -> BeatSeries:
    """The beats that are found in its signals."""
    from ...ecg.series import detected_beats  # NeuroKit2 is slow to import

    beats = detected_beats(record_ecg(record), str(record.record_name))
    start_hour = None if record.base_time is None else clock_hour(record.base_time)
    return replace(beats, start_hour=start_hour, **comment_facts(record.comments or []))


def record_ecg(record: wfdb.Record) -> "Ecg":
    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    name = f"the record {record.record_name}"
    signal = next((s for s in (getattr(record, key, None) for key in ("p_signal", "d_signal")) if s is not None), None)
    if signal is None:
        raise InputError(f"{name} holds no signals in one array; read it with wfdb.rdrecord's defaults, or ws.read.")
    names, units = (
        [text or "" for text in texts or [""] * signal.shape[1]] for texts in (record.sig_name, record.units)
    )
    if not (leads := ecg_leads(names, units)):
        raise no_ecg(name, names)
    ecg = Ecg(name, float(record.fs), len(signal), lambda start, stop: signal[start:stop, leads])
    return with_ecg_leads_only(ecg, [names[k] for k in leads])
