"""The commands, a file to each. Each loads what is heavy only when it runs."""

from simlongevity.cli._commands.experiment import EXPERIMENT
from simlongevity.cli._commands.fit import FIT
from simlongevity.cli._commands.forecast import FORECAST
from simlongevity.cli._commands.inspect import INSPECT
from simlongevity.cli._commands.project import PROJECT
from simlongevity.cli._commands.recover import RECOVER
from simlongevity.cli._commands.reproduce import REPRODUCE
from simlongevity.cli._commands.simulate import SIMULATE
from simlongevity.cli._commands.study import STUDY
from simlongevity.cli._commands.validate import VALIDATE

COMMANDS = (
    STUDY,
    INSPECT,
    FIT,
    FORECAST,
    PROJECT,
    SIMULATE,
    VALIDATE,
    RECOVER,
    EXPERIMENT,
    REPRODUCE,
)

__all__ = ["COMMANDS"]
