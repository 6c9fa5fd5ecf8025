"""All that an experiment's report is made from."""

from dataclasses import dataclass

from mqap.experiments.analysis import Scores
from mqap.experiments.analysis_settings import ReportSettings
from mqap.experiments.store import Store
from mqap.experiments.verdicts import Verdicts
from mqap.indicators.scoring import INDICATORS, Indicator


@dataclass(frozen=True)
class Findings:
    store: Store
    settings: ReportSettings
    scores: list[Scores]
    verdicts: Verdicts

    @classmethod
    def of(cls, store: Store, settings: ReportSettings, scores: list[Scores]) -> "Findings":
        sign = -1 if INDICATORS[settings.indicator].higher_is_better else 1
        samples = {
            one.instance: {setup: sign * values for setup, values in one.samples.items()}
            for one in scores
        }
        setups = [setup.name for setup in store.setups]
        verdicts = Verdicts(samples, setups, settings.alpha, settings.baseline)
        return cls(store, settings, scores, verdicts)

    @property
    def indicator(self) -> Indicator:
        return INDICATORS[self.settings.indicator]

    @property
    def setups(self) -> list[str]:
        return [setup.name for setup in self.store.setups]

    def best_setups(self, order: list[str], most: int) -> list[str]:
        """The control and the first of `order`, in the file's order."""
        control = [self.verdicts.control] if self.verdicts.control in order else []
        chosen = set(list(dict.fromkeys([*control, *order]))[:most])
        return [setup for setup in self.setups if setup in chosen]
