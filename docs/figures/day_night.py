"""Draws the figure of the manual's first page from nsrdb and chfdb: python docs/figures/day_night.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import wfdb_symbolic as ws

table = pd.DataFrame(
    {"group": group, **ws.analyze(record, only="daynight,rhythm", grid_hz=128).features}
    for database, group in (("nsrdb", "healthy"), ("chfdb", "heart failure"))
    for record in ws.records(database)
)
comparison = ws.compare(table)

figure = plt.figure(figsize=(12, 3.2), layout="constrained")
grid = figure.add_gridspec(1, 3, width_ratios=(1, 1, 1.25))
left = figure.add_subplot(grid[0])
ws.plots.day_night_bars(comparison, left, group="healthy")
ws.plots.day_night_bars(comparison, figure.add_subplot(grid[1], sharey=left), group="heart failure")
ws.plots.acrophases(comparison, figure.add_subplot(grid[2], polar=True), index="MeanNN")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110, bbox_inches="tight")
