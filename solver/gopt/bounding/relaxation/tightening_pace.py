"""Tightening takes two LPs a variable, so a variable whose range seldom shrinks by it gets them seldom."""

import numpy as np

from gopt.model.batch import Batch

WORTHWHILE = 0.04  # the share of its range that a variable must lose on average, to be tightened in every box
ON_TRIAL = 7  # otherwise it is tightened in one box in this many
MEMORY = 100  # boxes
HEAD_START = 64  # boxes, so that a quick search pays nothing for the accounts


class TighteningPace:
    """It learns between batches only, so threads do not change its choice."""

    def __init__(self, variable_count: int) -> None:
        self._tries, self._gains = np.zeros(variable_count), np.zeros(variable_count)

    def choose(self, batch: Batch) -> None:
        if (serials := batch.boxes["serial"])[0] >= HEAD_START:
            is_worthwhile, is_trial = self._gains >= WORTHWHILE * self._tries, serials % ON_TRIAL == 0
            batch.tightenings["is_chosen"] = is_worthwhile | is_trial[:, np.newaxis]

    def learn(self, batch: Batch) -> None:
        if batch.boxes["serial"][0] >= HEAD_START // 2:
            gains = batch.tightenings["gain"]
            tries = np.count_nonzero(~np.isnan(gains), axis=0)
            fading = MEMORY / (MEMORY + tries)
            self._tries = fading * self._tries + tries
            self._gains = fading * self._gains + np.nansum(gains, axis=0)
