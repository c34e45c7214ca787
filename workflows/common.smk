"""What the workflows share: their configuration, the sample sheet, and how a rule calls peakline."""
import functools
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from snakemake.exceptions import WorkflowError

import sample_sheet

DEFAULTS = dict(samples='samples.tsv', settings='settings.ini', fasta='proteins.fasta', results='results',
                peakline='peakline', design='')
for key in config.keys() - DEFAULTS.keys():
    raise WorkflowError(f"unknown --config key '{key}'; there are {', '.join(DEFAULTS)}")


def configured(key):
    return str(config.get(key, DEFAULTS[key]))


def optional_files(key):
    """Files that may be missing only as long as nobody has named them."""
    if key not in config:
        return [DEFAULTS[key]] if os.path.exists(DEFAULTS[key]) else []
    paths = [str(path) for path in (config[key] if isinstance(config[key], list) else [config[key]])]
    for path in paths:
        if not os.path.exists(path):
            raise WorkflowError(f'{path}: there is no such file')
    return paths


def require_fasta():
    if not FASTA:
        raise WorkflowError(f"there is no {DEFAULTS['fasta']}; name the proteins with --config fasta=FILE")


PEAKLINE = shutil.which(configured('peakline'))
if not PEAKLINE:
    raise WorkflowError('cannot find the program; name it with --config peakline=PATH')
RESULTS = os.path.normpath(configured('results'))
SETTINGS, *OTHER_SETTINGS = optional_files('settings') or [None]
if OTHER_SETTINGS:
    raise WorkflowError('--config settings takes one file')
FASTA = optional_files('fasta')
FASTA_FLAGS = [f'--fasta={path}' for path in FASTA]
try:
    SAMPLES = sample_sheet.read_samples(Path(configured('samples')))
except sample_sheet.SheetError as error:
    raise WorkflowError(str(error)) from None


wildcard_constraints:
    sample=sample_sheet.NAME,


def result(name):
    return f'{RESULTS}/{name}'


def for_each(pattern, names=SAMPLES):
    return [result(pattern.format(sample=name)) for name in names]


def raw_file(wildcards):
    return SAMPLES[wildcards.sample].file


@functools.cache
def resolve(command, instance, settings=SETTINGS):
    """The start of the command line, and the settings that it stands for."""
    words = [PEAKLINE, command, *(['--ini', settings] if settings else [])]
    words += ['--instance', str(instance)] if settings and instance else []
    done = subprocess.run([*words, '--write-ini', '-'], capture_output=True, text=True)
    if done.returncode == 0:
        return shlex.join(words), dict(re.findall(r'^([\w-]+) = (.*)', done.stdout, re.M))
    # A sample's instance need not have a section for every step.
    if f'there is no section [{command}.{instance}]' in done.stderr:
        return resolve(command, None)
    raise WorkflowError(done.stderr.strip())


def flags_of(command, names):
    return [f'--{name}={value}' for name, value in resolve(command, None)[1].items() if name in names]


def step(command):
    """A rule's params. Snakemake runs a step again when they change, so only when its own settings do."""
    def resolved(wildcards):
        return resolve(command, SAMPLES[wildcards.sample].instance if wildcards.get('sample') else None)

    resolve(command, None)
    return dict(call=lambda wildcards: resolved(wildcards)[0],
                settings=lambda wildcards: resolved(wildcards)[1])


# Each job has a log of its own, since appending is not safe on a network file system.
CALL = '{params.call} --threads {threads} --log {log:q} '
