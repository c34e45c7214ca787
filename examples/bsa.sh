#!/usr/bin/env bash
# Simulates a MALDI spectrum of a digest of bovine serum albumin, deisotopes it, and compares with the truth.
# Then identifies the protein by its fingerprint, and writes a report.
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
        printf "%10s\n\nFound %d of the %d peptides, with a mean error of %.1f ppm, and %d other ion%s.\n",
            "...", right, peptides, right ? error / right : 0, ions - right, ions - right == 1 ? "" : "s"
    }' "$folder/truth.tsv" "$folder/ions.tsv"

# The decoys have the residues of albumin, in shuffled order. Some awks seed rand() with the clock, so the
# generator is Park and Miller's.
LC_ALL=C awk -v decoys=1000 -v state=1 '
    { print }
    !/^>/ { for (i = 1; i <= length; i++) residue[++count] = substr($0, i, 1) }
    END {
        for (decoy = 1; decoy <= decoys; decoy++) {
            printf ">shuffled%d The same residues in another order\n", decoy
            for (i = count; i >= 1; i--) {
                state = state * 16807 % 2147483647
                j = int(state / 2147483647 * i) + 1
                drawn = residue[j]; residue[j] = residue[i]; residue[i] = drawn
                printf "%s", drawn
            }
            print ""
        }
    }' "$(dirname "$0")/bsa.fasta" >"$folder/proteins.fasta"
"$peakline" fingerprint "$folder/ions.tsv" --fasta "$folder/proteins.fasta" --top 3 -o "$folder/proteins.tsv"
LC_ALL=C awk -F '\t' '
    NR == 1 {
        for (i = 1; i <= NF; i++) column[$i] = i
        printf "\n%-12s %12s %7s %9s\n", "protein", "expectation", "masses", "coverage"
        next
    }
    {
        printf "%-12s %12s %7d %8.0f%%\n", $column["protein"], $column["expect"], $column["matched"],
            100 * $column["coverage"]
    }
    END { print "" }' "$folder/proteins.tsv"

"$peakline" report "$folder/bsa.mzML" --fasta "$folder/proteins.fasta" --title "A simulated digest of BSA" \
    -o "$folder/report.html"
echo "The spectrum and the tables are in $folder. Open $folder/report.html to see the fits."
