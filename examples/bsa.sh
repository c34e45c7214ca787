#!/usr/bin/env bash
# Simulates a MALDI spectrum of a digest of bovine serum albumin, deisotopes it, and compares with the truth.
# Usage: examples/bsa.sh FOLDER
set -euo pipefail
folder=${1:?usage: examples/bsa.sh FOLDER}
peakline=${PEAKLINE:-peakline}
mkdir -p "$folder"

"$peakline" simulate --instrument maldi --protein bsa -o "$folder/bsa.mzML" --truth "$folder/truth.tsv"
"$peakline" deisotope "$folder/bsa.mzML" -o "$folder/ions.tsv"

# Both tables start with the columns spectrum, mz and charge.
LC_ALL=C awk -F '\t' -v window_ppm=30 -v shown=8 '
    FNR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    NR == FNR { true_mz[++peptides] = $2; sequence[peptides] = $column["peptide"]; next }
    {
        ions++
        for (i = 1; i <= peptides; i++) {
            ppm = ($2 / true_mz[i] - 1) * 1e6
            if (i in found || $3 != 1 || ppm * ppm > window_ppm * window_ppm)
                continue
            found[i]
            error += ppm < 0 ? -ppm : ppm
            if (++right == 1)
                printf "\n%10s %9s %7s  %s\n", "m/z", "error/ppm", "S/N", "true peptide"
            if (right <= shown)
                printf "%10.4f %9.1f %7.0f  %s\n", $2, ppm, $column["snr"], sequence[i]
            break
        }
    }
    END {
        printf "%10s\n\nFound %d of the %d peptides, with a mean error of %.1f ppm, and %d other ions.\n",
            "...", right, peptides, right ? error / right : 0, ions - right
    }' "$folder/truth.tsv" "$folder/ions.tsv"
echo "The spectrum, the truth and the ions are in $folder."
