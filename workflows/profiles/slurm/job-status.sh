#!/usr/bin/env bash
# Tells Snakemake whether a Slurm job is running, a success, or failed. Without this, it would wait for ever for a
# job that Slurm has killed.
set -uo pipefail
job=${1%%;*}

# The controller knows recent jobs, with or without accounting; older ones are only in the accounts.
if ! answer=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1) &&
    [[ $answer != *'Invalid job id'* ]]; then
    echo running # the controller is out of reach, which says nothing about the job
    exit
fi
if [[ -z $answer || $answer == *'Invalid job id'* ]]; then
    answer=$(sacct --noheader --allocations --parsable2 --jobs="$job" --format=State 2>/dev/null | tail -n 1)
fi

case $answer in
COMPLETED) echo success ;;
'' | FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
*) echo running ;;
esac
