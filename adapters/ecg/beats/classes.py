"""A beat's *class* is the beats with the same QRS morphology. Their mean shows P waves and spikes that noise hides."""

from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints, Singles

from ..signals.matching import products
from ..signals.medians import enough_of

TINY = 1e-12
_CLASS_CORRELATION = (0.85, 0.95)  # from no member of a beat's class to a full one
_ENOUGH_MEMBERS = 96  # for the mean of a class


class Classes(NamedTuple):
    """`shares` is members x beats: how much each of the beats `members` counts in the class of each beat.

    A large class is represented by some of its beats, which count for the rest. A small one keeps all.
    """

    members: Ints
    shares: Singles

    @property
    def sizes(self) -> Singles:
        return self.shares.sum(axis=0) + TINY

    def totals(self, by_beat: Floats | Singles) -> Singles:
        return by_beat[..., self.members].astype(np.float32) @ self.shares

    def means(self, of_members: Singles, weights: Singles) -> Singles:
        """Leads x samples x beats, from the members' waves. `weights` is leads x all beats."""
        own = weights[:, None, self.members]
        return (own * of_members) @ self.shares / (own @ self.shares + TINY)

    def of_members(self) -> "Classes":
        """Only the members' own classes."""
        return Classes(self.members, self.shares[:, self.members])

    def of_others(self, counts: Singles) -> "Classes":
        """With no beat in its own class, and with each counting only so much."""
        shares = self.shares * counts[self.members, None]
        shares[np.arange(len(self.members)), self.members] = 0
        return Classes(self.members, shares)


class Complexes:
    """The QRS complexes, as leads x samples x beats with no baseline, and leads x beats of how much each counts."""

    def __init__(self, waves: Singles, weights: Singles) -> None:
        self._roots = np.sqrt(weights)
        self._joined = (waves * self._roots[:, None]).reshape(-1, waves.shape[-1])
        self._energy = self._roots * products(waves, waves).astype(np.float32)
        self._beats = np.arange(waves.shape[-1])

    def with_next(self) -> Singles:
        """Each one's correlation with the next, and the last one's with the first."""
        joined, energy, roots = (np.roll(own, -1, axis=1) for own in (self._joined, self._energy, self._roots))
        scale = (self._energy * roots).sum(axis=0) * (self._roots * energy).sum(axis=0)
        return (self._joined * joined).sum(axis=0) / (np.sqrt(scale) + TINY)

    def membership(self, chosen: Ints) -> Singles:
        """Chosen beats x all beats: from 0 to 1, by their correlation over the leads that are clean in both."""
        scale = (self._energy[:, chosen].T @ self._roots) * (self._roots[:, chosen].T @ self._energy)
        correlation = self._joined[:, chosen].T @ self._joined / (np.sqrt(scale) + TINY)
        correlation[np.arange(len(chosen)), chosen] = 1
        least, full = _CLASS_CORRELATION
        return ((correlation - least) / (full - least)).clip(0, 1)

    def classes(self) -> tuple[Classes, Ints]:
        """And for each beat, the number of the member that stands for it: the nearest of those most like it."""
        # Comparing all with all would take the square of the time. A sample tells which classes are large.
        sample = enough_of(self._beats)
        about_sizes = self.membership(sample).mean(axis=0) * len(self._beats)
        chance = _ENOUGH_MEMBERS / np.maximum(about_sizes, _ENOUGH_MEMBERS)
        # Steps of the golden ratio spread evenly, and never fall in with a rhythm such as bigeminy.
        members = np.flatnonzero(self._beats * (5**0.5 - 1) / 2 % 1 < chance)
        membership, place = self.membership(members), (self._beats / len(self._beats) / 100).astype(np.float32)
        stands_for = (membership - np.abs(place[members, None] - place)).argmax(axis=0)
        return Classes(members, membership / chance[members, None]), stands_for
