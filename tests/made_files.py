"""Small files of many kinds, made from one list of intervals and one simulated ECG."""

import io
import struct
import zipfile

import fitdecode.utils
import numpy as np
import openpyxl
import scipy.io
from helpers import noisy

import wfdb_symbolic as ws

RR = noisy(40).astype(int)
ENDS = np.cumsum(RR)
HEART = ws.simulate(hours=0.01, ectopic_share=0)
ECG = HEART.ecg(leads=1).signal.ravel()
TIMES_S = np.arange(len(ECG)) / 250
FIT_START = 10_000 * 86400 + 27_000  # 07:30 UTC


def rows(header, *columns, sep=","):
    return "\n".join([header, *(sep.join(map(str, row)) for row in zip(*columns, strict=True))])


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def matlab(**variables):
    scipy.io.savemat(data := io.BytesIO(), variables)
    return data.getvalue()


def fit_file(body):
    data = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    return data + struct.pack("<H", fitdecode.utils.compute_crc(data))


def read(tmp_path, content, name="a.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ws.read(tmp_path / name, **options)
