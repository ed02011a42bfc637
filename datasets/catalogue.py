"""The PhysioNet databases that are known by name."""

from dataclasses import dataclass

PHYSIONET_CITATION = (
    "Goldberger AL, Amaral LAN, Glass L, et al. PhysioBank, PhysioToolkit, and PhysioNet: components of a new "
    "research resource for complex physiologic signals. Circulation 101(23):e215-e220 (2000)."
)


@dataclass(frozen=True)
class Database:
    """A database on PhysioNet.

    `annotators` hold its beat labels, the best first. `clock` says whether its headers give a start time, and is None
    where that has not been checked. A record's own header always decides. `doubtful_clocks` are the records whose
    start time looks like a placeholder. With `partly_annotated`, some records have signals only.

    Some databases keep rhythm notes in a separate file, the `rhythm_annotator`. Others say only on their web page
    which records are in `fibrillation`, are `paced`, or are `paced_at_times`.

    `slug` is the name on PhysioNet, if that is longer than `name`. With a `subfolder`, only its records are used. With
    a `pattern`, the records are the single files that match it. Those files hold intervals in `unit`, and the table
    `subjects` gives each person's age and sex.
    """

    name: str
    title: str
    records: int
    annotators: tuple[str, ...]
    rate_hz: float
    clock: bool | None
    source: str = ""
    version: str = "1.0.0"
    licence: str = "ODC-By 1.0"
    partly_annotated: bool = False
    doubtful_clocks: tuple[str, ...] = ()
    rhythm_annotator: str | None = None
    fibrillation: tuple[str, ...] = ()
    paced: tuple[str, ...] = ()
    paced_at_times: tuple[str, ...] = ()
    slug: str = ""
    subfolder: str = ""
    pattern: str = ""
    unit: str | None = None
    subjects: str = ""

    @property
    def address(self) -> str:
        return self.slug or self.name

    @property
    def citation(self) -> str:
        """The database itself, and the publication that it asks for. PhysioNet also asks for its own."""
        return f"{self.title}, version {self.version}. PhysioNet. {self.source}".strip()


_DATABASES = (
    Database("nsrdb", "MIT-BIH Normal Sinus Rhythm Database", 18, ("atr",), 128, True, "doi:10.13026/C2NK5R"),
    Database(
        "chfdb", "BIDMC Congestive Heart Failure Database", 15, ("ecg",), 250, True,
        "Baim DS, Colucci WS, Monrad ES, et al. Survival of patients with severe congestive heart failure "
        "treated with oral milrinone. J Am Coll Cardiol 7(3):661-670 (1986).",
    ),
    Database("nsr2db", "Normal Sinus Rhythm RR Interval Database", 54, ("ecg",), 128, False, "doi:10.13026/C2S881"),
    Database(
        "chf2db", "Congestive Heart Failure RR Interval Database", 29, ("ecg",), 128, False, "doi:10.13026/C2F598",
    ),
    Database(
        "sddb", "Sudden Cardiac Death Holter Database", 23, ("atr", "ari"), 250, True,
        "Greenwald SD. Development and analysis of a ventricular fibrillation detector. MS thesis, MIT (1986).",
        doubtful_clocks=("30", "34", "35", "38", "39", "42", "43", "45", "47", "51", "52"),
        fibrillation=("35", "36", "37", "50"), paced=("40",), paced_at_times=("32", "43", "51"),
    ),
    Database(
        "ltafdb", "Long Term AF Database", 84, ("atr",), 128, True,
        "Petrutiu S, Sahakian AV, Swiryn S. Abrupt changes in fibrillatory wave characteristics at the "
        "termination of paroxysmal atrial fibrillation in humans. Europace 9(7):466-470 (2007).",
    ),
    Database(
        "afdb", "MIT-BIH Atrial Fibrillation Database", 25, ("qrs",), 250, None,
        "Moody GB, Mark RG. A new method for detecting atrial fibrillation using R-R intervals. Computers in "
        "Cardiology 10:227-230 (1983).",
        rhythm_annotator="atr",
    ),
    Database("ltdb", "MIT-BIH Long-Term ECG Database", 7, ("atr",), 128, None),
    Database(
        "qtdb", "QT Database", 105, ("atr",), 250, False,
        "Laguna P, Mark RG, Goldberg A, Moody GB. A database for evaluation of algorithms for measurement of QT "
        "and other waveform intervals in the ECG. Computers in Cardiology, 673-676 (1997).",
        partly_annotated=True,
    ),
    Database(
        "mitdb", "MIT-BIH Arrhythmia Database", 48, ("atr",), 360, False,
        "Moody GB, Mark RG. The impact of the MIT-BIH Arrhythmia Database. IEEE Eng Med Biol 20(3):45-50 (2001).",
    ),
    Database(
        "szdb", "Post-Ictal Heart Rate Oscillations in Partial Epilepsy", 7, ("ari",), 200, False,
        "Al-Aweel I, et al. Postictal heart rate oscillations in partial epilepsy. Neurology 53:1590-1592 (1999).",
    ),
    Database(
        "music", "MUSIC (Sudden Cardiac Death in Chronic Heart Failure)", 936, (), 200, None,
        "Martin-Yebra A, Martínez JP, Laguna P (2024).", "1.0.1", "see its page",
        slug="music-sudden-cardiac-death", subfolder="Holter_ECG/",
    ),
    Database(
        "ludb", "Lobachevsky University Electrocardiography Database", 200, ("ii",), 500, False,
        "Kalyakulina A, Yusipov I, Moskalenko V, et al. (2021). doi:10.13026/eegm-h675. Also: Kalyakulina AI, et al. "
        "LUDB: a new open-access validation tool for electrocardiogram delineation algorithms. IEEE Access (2020).",
        "1.0.1",
    ),
    Database(
        "fantasia", "Fantasia Database", 40, ("ecg",), 250, False,
        "Iyengar N, Peng CK, Morin R, Goldberger AL, Lipsitz LA. Age-related alterations in the fractal scaling of "
        "cardiac interbeat interval dynamics. Am J Physiol 271:1078-1084 (1996).",
    ),
    Database("prcp", "Physiologic Response to Changes in Posture", 10, ("wqrs",), 250, True, "doi:10.13026/C2PC7R"),
    Database(
        "rr-interval-healthy-subjects", "RR interval time series from healthy subjects", 147, (), 0, False,
        "Irurzun IM, Garavaglia L, Defeo MM, Thomas Mailland J (2021). doi:10.13026/51yd-d219",
        licence="CC BY 4.0", pattern=r"\d+\.txt", unit="ms", subjects="patient-info.csv",
    ),
)  # fmt: skip
CATALOGUE = {database.name: database for database in _DATABASES}
BY_ADDRESS = {database.address: database for database in _DATABASES}
