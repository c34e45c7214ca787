#!/usr/bin/env bash
# The identification pipeline of Kohlbacher et al. 2007: from a raw run to the peptides that can be trusted.
# Every setting comes from one INI file; identify.ini, beside this script, is one to start from.
# Usage: examples/identify.sh RUN SETTINGS.ini FOLDER
set -euo pipefail
usage='usage: examples/identify.sh RUN SETTINGS.ini FOLDER'
run=${1:?$usage}
settings=${2:?$usage}
folder=${3:?$usage}
peakline=${PEAKLINE:-peakline}
mkdir -p "$folder"

"$peakline" convert "$run" -o "$folder/run.mzML" --ini "$settings"
"$peakline" filter "$folder/run.mzML" -o "$folder/tandem.mzML" --ini "$settings"
"$peakline" smooth "$folder/tandem.mzML" -o "$folder/smooth.mzML" --ini "$settings"
"$peakline" pick "$folder/smooth.mzML" -o "$folder/peaks.mzML" --ini "$settings"
"$peakline" search "$folder/peaks.mzML" -o "$folder/matches.mzid" --ini "$settings"
"$peakline" idfilter "$folder/matches.mzid" -o "$folder/result.mzid" --ini "$settings"
