"""The terms of the report and of the manual's glossary, so that each can be explained where it first stands."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.parts.index_series import SEGMENT_INDICES

_OF_THE_PERIOD = r",? in (the whole record|all windows)| This is its median in all windows\."


class Term(NamedTuple):
    """`pattern` finds the term in a text, if its name does not."""

    name: str
    meaning: str
    pattern: str = ""


RECORDINGS = [
    Term("RR interval", "The time from one heartbeat to the next.", "RR"),
    Term("QT interval", "The time that the ventricles need to contract and to recover, in one beat of an ECG.", "QT"),
    Term("Sinus rhythm", "The heart's normal rhythm, which the sinus node sets.", "sinus"),
    Term("Normal interval", "An RR interval between two sinus beats, with no artefact.", "normal intervals?"),
    Term("Ectopic beat", "A beat that starts outside the sinus node. It usually comes early.", "ectopic"),
    Term("Ventricular beat", "An ectopic beat that starts in the ventricles.", "ventricular beats?"),
    Term("Fibrillation", "Atrial fibrillation. The beats are irregular, so HRV does not reflect the nerves' control."),
    Term("Artefact", "An error of the recording, such as noise, a missed beat or a false beat.", "artefacts?"),
    Term("Label", "What an interval is: normal, ectopic, artefact, fibrillation, paced, excluded or other.", "labels?"),
    Term("Cleaning", 'How intervals that are not normal are treated. "paper" may fill them in, and "omit" never does.'),
    Term("Gap", "A time in which no usable beats were recorded. It is also called a hole.", "gaps?|holes?"),
    Term("Holter", "An ECG that is recorded for a day or longer, during normal life.", "Holters?"),
    Term("Annotator", "The person or program that marked a WFDB record's beats; also the ending of their file."),
    Term("Clock", "A record has a clock if its start time is known. Day and night need one."),
    Term("Grid", "The steps in which beats are timed. A recorder of 128 Hz has steps of 7.8 ms."),
    Term("NYHA class", "How severe a heart failure is, from I (mild) to IV (severe).", "NYHA"),
]
ANALYSES = [
    Term("Feature", "One number that describes a record, such as RMSSD at night.", "features?"),
    Term("NaN", "Not a number. It stands for a value that cannot be known, and a note says why."),
    Term("Period", "A named part of a record, such as the night or a tilt.", "periods?"),
    Term("Template", "The typical shape of many similar beats in an ECG.", "templates?"),
    Term("Surrogate", "A random series with the values and the spectrum of a real one.", "surrogates?"),
    Term("Window", "A run of a fixed number of beats, usually 300, that is analysed on its own.", "windows?"),
    Term("Segment", "A stretch of a fixed time, such as 5 minutes, that is analysed on its own.", "segments?"),
    Term("Level", "One of a few steps into which the range of the intervals is divided.", "levels"),
    Term("Word", "The levels or changes of a few successive intervals, usually three.", "words?"),
    Term("Pattern family", "A class of words with the same shape: 0V, 1V, 2LV or 2UV.", "pattern famil(y|ies)"),
    Term("Rényi entropy", "How varied the words are. The number is its order, times 100.", r"Renyi\d+"),
    Term("Cosinor", "A cosine wave that is fitted to the course of an index over the day.", "cosinors?"),
    Term("Mesor", "The mean level around which a rhythm swings.", "mesors?"),
    Term("Amplitude", "How far a wave rises above its mean level. That is half of its whole swing."),
    Term("Acrophase", "The clock time at which a wave peaks."),
    Term("Harmonics", "The waves of 24, 12, 8 and fewer hours that a rhythm consists of."),
    Term("Infradian", "A wave that is longer than 24 hours."),
    Term("Side band", "A wave that lets the rhythm change from day to day.", "side bands?|fluctuations"),
    Term("Centile", "The share of healthy people of the same age who have a lower value, in percent.", "centiles?"),
]
STATISTICS = [
    Term("SD", "The standard deviation, which says how much values spread."),
    Term("95 % CI", "The confidence interval: the range of true values that fit the data.", "CI"),
    Term("g", "Hedges' g: a difference, counted in standard deviations. From 0.8 on it is called large."),
    Term("η²", "The share of a feature's variance that lies between the groups."),
    Term("p", "How often chance alone would give a result that is at least so clear."),
    Term(
        "Corrected p",
        "A p value that allows for all the features that were tested together. The tables name it p_family.",
    ),
    Term("Finding", "A difference whose corrected p is under 0.05.", "findings?"),
    Term("Confound", "Something else in which the groups differ, and which may cause a finding.", "confounds?"),
    Term("Covariate", "A fact, such as age, whose effect is taken out of a test.", "covariates?"),
    Term("Points", "The difference of two percentages. From 30 to 35 % is 5 points."),
    Term("Check", "The test of a finding again, with one possible confound taken away.", "checks?"),
    Term("Hazard ratio", "By what factor the risk of the event is multiplied. 1 means no change."),
    Term("Concordance", "How often a feature tells which of two subjects has the event first. 0.5 is chance."),
    Term("AUC", "The area under the ROC curve: how often a patient scores above a control. 0.5 is chance."),
    Term("ROC curve", "The sensitivity against the specificity, for every possible threshold.", "ROC"),
    Term("Sensitivity", "The share of the patients who are recognised as patients."),
    Term("Specificity", "The share of the controls who are recognised as controls."),
]


class Glossary:
    """Hands out the explanation of each term once. It knows the general terms, and the labels of these `features`."""

    def __init__(self, features: Iterable[str]) -> None:
        # "SDNN" stands for "SDNN at night" and "SDNN mesor" too.
        own = [meaning(name) for name in features if not re.search("_(Day|Night)|_Rhythm_|Renyi", name)]
        own = [*(index.numbered(index.usual[0]) if index.usual else index for index in SEGMENT_INDICES), *own]
        meanings = {
            re.sub(_OF_THE_PERIOD, "", f.label): re.sub(_OF_THE_PERIOD, "", f.meaning) for f in own if f.meaning
        }
        terms = [*RECORDINGS, *ANALYSES, *STATISTICS, *(Term(*pair) for pair in meanings.items())]
        self._waiting = {term: _finder(term) for term in terms}

    def new_in(self, texts: Iterable[str]) -> list[Term]:
        """The terms of these texts that have not been explained yet, in the order in which they stand."""
        text = "\n".join(texts)
        places = {term: found.start() for term, finder in self._waiting.items() if (found := finder.search(text))}
        self._waiting = {term: finder for term, finder in self._waiting.items() if term not in places}
        return sorted(places, key=places.__getitem__)


def _finder(term: Term) -> re.Pattern[str]:
    """An abbreviation must have its own capitals."""
    pattern = term.pattern or re.escape(term.name)
    is_a_word = len(pattern) > 3 and pattern[1:3].islower()
    return re.compile(rf"(?<![\w'])({pattern})(?!\w)", re.IGNORECASE if is_a_word else 0)
