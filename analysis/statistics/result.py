"""The outcome of comparing groups."""

import math
from dataclasses import dataclass

import numpy as np

_TEST_NAMES = {"anova": "one-way ANOVA", "kruskal": "Kruskal-Wallis test"}
_POSTHOC_NAMES = {
    ("anova", "bonferroni"): "t tests on the pooled variance with Bonferroni's correction",
    ("anova", "tukey"): "the Tukey-Kramer test",
    ("kruskal", "bonferroni"): "Dunn's test with Bonferroni's correction",
    ("kruskal", "tukey"): "the Tukey-Kramer test on mean ranks",
}


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


@dataclass(frozen=True)
class Group:
    """Every point of a group. ``subjects`` and ``sessions`` run parallel to ``values``, or are empty."""

    name: str
    values: tuple[float, ...]
    subjects: tuple[str, ...] = ()
    sessions: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def median(self) -> float:
        return float(np.median(self.values))

    @property
    def sd(self) -> float:
        """The sample standard deviation, which a single value lacks."""
        return float(np.std(self.values, ddof=1)) if self.n > 1 else math.nan


@dataclass(frozen=True)
class Pair:
    """``p`` is corrected for the number of pairs. The difference of means and the effect are a minus b."""

    a: str
    b: str
    p: float
    difference: float
    effect_size: float


@dataclass(frozen=True)
class Comparison:
    """``normality_p`` is None where the values are too few or too alike to test."""

    by: str
    value: str
    test: str
    chosen_by_normality: bool
    statistic: float
    degrees_of_freedom: tuple[int, ...]
    p: float
    effect_size: float
    normality_p: float | None
    posthoc: str
    alpha: float
    per_subject: bool
    groups: tuple[Group, ...]
    pairs: tuple[Pair, ...]
    warnings: tuple[str, ...]

    @property
    def test_name(self) -> str:
        return _TEST_NAMES[self.test]

    @property
    def posthoc_name(self) -> str:
        return _POSTHOC_NAMES[self.test, self.posthoc]

    @property
    def effect_name(self) -> str:
        return "eta²" if self.test == "anova" else "epsilon²"

    @property
    def pair_effect_name(self) -> str:
        return "Hedges' g" if self.test == "anova" else "rank-biserial r"

    @property
    def summary(self) -> str:
        symbol = "ANOVA F" if self.test == "anova" else "Kruskal-Wallis H"
        return (
            f"{symbol}({', '.join(map(str, self.degrees_of_freedom))}) = {self.statistic:.2f}, "
            f"{p_text(self.p)}, {self.effect_name} = {self.effect_size:.2f}"
        )

    @property
    def methods(self) -> str:
        """What was done, worded for a paper."""
        sizes = ", ".join(str(group.n) for group in self.groups)
        normality = (
            "Normality could not be tested."
            if self.normality_p is None
            else "Normality of the residuals was assessed with the Kolmogorov-Smirnov test with Lilliefors' "
            f"correction ({p_text(self.normality_p)}){', which chose the test' * self.chosen_by_normality}."
        )
        return (
            f"Values of {self.value} were {'averaged per subject and ' * self.per_subject}compared by "
            f"{self.by} (n = {sizes}) with a {self.test_name}, and pairs with {self.posthoc_name}, two-sided "
            f"at alpha = {self.alpha:g}. {normality} Effect sizes are {self.effect_name} and, for pairs, "
            f"{self.pair_effect_name}."
        )
