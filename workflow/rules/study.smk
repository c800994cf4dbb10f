"""Reads and checks the config, and gives the other rule files what they share."""

import sys
from pathlib import Path

from regcea.config.checks import check_study
from regcea.config.study import read_study
from regcea.errors import RegceaError
from regcea.steps.call import call
from regcea.steps.lock import begin_run


def or_refuse(function, *arguments):
    """A mistake of the analyst's ends the run with its message and no traceback."""
    try:
        return function(*arguments)
    except RegceaError as error:
        print(error, file=sys.stderr)
        sys.exit(1)


given = workflow.config_settings
study = or_refuse(read_study, Path(), map(Path, given.configfiles), dict(given.config))
or_refuse(check_study, study)

# Each rule file adds the records of the jobs that the config asks for.
RECORDS = []


wildcard_constraints:
    input_set="[^/]+",
    delivery="[^/]+",
    tables="[^/]+",
    analysis="[^/]+",
    study="[^/]+",


onstart:
    or_refuse(begin_run)
