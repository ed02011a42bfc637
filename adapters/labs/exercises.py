"""The right answer and a hint for each exercise of the labs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

Notebook = Mapping[str, Any]


class Exercise(NamedTuple):
    """An answer that depends on the data is a function of the notebook's variables."""

    right: Any
    hint: str
    tolerance: float = 0


def _percent_below_the_night(notebook: Notebook) -> float:
    rates = notebook["windows"].dropna(subset="0V").groupby("period")["0V"]
    return 100 * float((rates.get_group("Day") < rates.get_group("Night").median()).mean())


def _t_of_the_falls(notebook: Notebook) -> float:
    table = notebook["table"]
    falls = (table["HRV_Symbolic_MaxMin6_0V_Day"] - table["HRV_Symbolic_MaxMin6_0V_Night"]).dropna()
    return abs(stats.ttest_ind(*(own for _, own in falls.groupby(table["group"])), equal_var=False).statistic)


def _independent_values(notebook: Notebook) -> float:
    fit = notebook["fit"]
    residuals = fit.y - fit.predict(fit.hours)
    r = np.corrcoef(residuals[:-1], residuals[1:])[0, 1]
    return float(len(residuals) * (1 - r) / (1 + r))


def _g_of_the_kurtosis(notebook: Notebook) -> float:
    return float(notebook["comparison"].verdicts.set_index("feature").loc["HRV_Dominance3_Kurtosis", "effect"])


def _percent_rejected(notebook: Notebook) -> float:
    return 100 * float(notebook["result"].features["HRV_Surrogates_0V_All"])


EXERCISES = {
    "1.1": Exercise([10, 30, 40, 20], "The edges lie 20 ms apart. A value on an edge, such as 840, goes up.", 0.5),
    "1.2": Exercise([4, 3, 2], "A difference of exactly 10 ms is a D. There are nine words in all."),
    "1.3": Exercise(["falls", "stays", "rises"], "The levels follow the window's range. The limits of O are fixed."),
    "1.4": Exercise(["stays", "falls", "rises"], "Which of the three depend on the order of the intervals?"),
    "1.5": Exercise("rises", "Draw the six levels after the long interval has stretched the range."),
    "2.1": Exercise(_percent_below_the_night, "Leave out the windows whose 0V is NaN, and answer in percent.", 1),
    "2.2": Exercise(_t_of_the_falls, "Take day minus night for each person first. Then use Welch's test.", 0.1),
    "2.3": Exercise("rises", "A beat that is timed late lengthens one interval, and shortens the next."),
    "2.4": Exercise("All", "Look which columns of hrv_daynight are not NaN."),
    "3.1": Exercise("better", "What SD would a constant QT have?"),
    "3.2": Exercise(
        lambda notebook: notebook["features"]["HRV_QT_QTcBazett"][0], "RR must be in seconds, and QT in ms.", 2
    ),
    "3.3": Exercise("rises", "The true QT is constant, so all of the measured SD is error."),
    "3.4": Exercise("template", "Give delineate_qt the true peaks, record.samples, so that the rows match the truth."),
    "4.1": Exercise(
        lambda notebook: [notebook["wave"].amplitude, notebook["wave"].acrophase_hour],
        "Leave out NaN. The angle is 2π times the hours over 24, and the acrophase lies between 0 and 24.",
        0.5,
    ),
    "4.2": Exercise(_independent_values, "Correlate the residuals with the same residuals, moved by one place.", 2),
    "4.3": Exercise("paper", "A false wave means that fit.components has more than one row."),
    "4.4": Exercise("b", "Think of what happens to the explained variance when you add a wave of any period."),
    "5.1": Exercise(_g_of_the_kurtosis, "It is the column effect of comparison.verdicts.", 0.06),
    "5.2": Exercise("p", "Count the shuffles in which any feature is significant, and not the features."),
    "5.3": Exercise("by window", "Two windows of one person are more alike than two windows of different people."),
    "5.4": Exercise("picked first", "In which way did the person who is left out help to choose the columns?"),
    "6.1": Exercise(["rises", "rises"], "Look how many of the six levels the sinus beats still use."),
    "6.2": Exercise("automatic", "Compare the RMSSD of each with that under the record's own labels."),
    "6.3": Exercise("automatic", "Which of the two knows that these are no sinus beats?"),
    "6.4": Exercise([600, 1200, "excluded"], "The times are seconds. The label makes a gap of the stretch.", 5),
    "7.1": Exercise("phases", "The spectrum and the autocorrelation hold the same information."),
    "7.2": Exercise(39, "With n surrogates, the smallest two-sided p is 2 / (n + 1)."),
    "7.3": Exercise("sawtooth", "A linear Gaussian series looks the same when you play it backwards."),
    "7.4": Exercise(_percent_rejected, "Take the rows of 0V, and count those with a p of 0.05 or less.", 0.5),
    "8.1": Exercise("rises", "The intervals on the two sides of a hole are several seconds apart."),
    "8.2": Exercise(["falls", "rises"], "A straight line has only tiny steps."),
    "8.3": Exercise("omit", "The papers' windows need 300 beats in a row. How many lie between two holes?"),
    "8.4": Exercise("rises", "When is the heart slowest?"),
}
