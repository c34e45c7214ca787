#!/usr/bin/env bash
# Simulates the data of a tutorial in the current folder: raw/, samples.tsv, and proteins.fasta if it needs one.
# Usage: tutorial-data.sh plate|identify|quantify
set -euo pipefail
export LC_ALL=C
peakline=${PEAKLINE:-peakline}

# Made-up proteins P1 to P200. The generator is Park and Miller's, so that every awk gives the same.
write_proteins() {
    awk 'BEGIN {
        letters = "AAACDDEEEFGGGHIIKKLLLLMNNPPQQRRSSSTTVVVWY"
        for (protein = 1; protein <= 200; protein++) {
            printf ">P%d made-up protein %d\n", protein, protein
            for (i = 0; i < 400; i++) {
                state = (state ? state : 12345) * 16807 % 2147483647
                printf "%s", substr(letters, 1 + state % length(letters), 1)
            }
            print ""
        }
    }' >proteins.fasta
}

# Spot n holds protein Pn and two pieces of trypsin. Its masses are 100 to 200 ppm too high, by its place.
plate() {
    local n=0 row column
    write_proteins
    for row in A B C; do
        for column in 1 2 3 4; do
            n=$((n + 1))
            printf '>spot\nVATVSLPRLGEHNIDVLEGNEQFINAAK%s\n' "$(sed -n "$((2 * n))p" proteins.fasta)" |
                "$peakline" simulate -q --instrument maldi --fasta - --mz 800:2400 --seed "$n" --to tsv |
                awk -v ppm=$((90 + 6 * n + 9 * column)) \
                    'NR > 1 { printf "%.5f\t%s\n", $2 * (1 + ppm / 1e6), $3 }' >"raw/$row$column.txt"
            printf '%s\t%s\n' "$row$column" "raw/$row$column.txt" >>samples.tsv
        done
    done
}

identify() {
    local n
    write_proteins
    for n in 1 2; do
        "$peakline" simulate -q --tandem --fasta proteins.fasta --spectra 400 --seed "$n" -o "raw/run$n.mzML"
        printf '%s\t%s\n' "run$n" "raw/run$n.mzML" >>samples.tsv
    done
}

# Three runs of one sample. The ion at m/z 675.91 doubles from each to the next.
# And in mixture/, three runs of each of two conditions, with tandem spectra.
quantify() {
    local n
    mkdir mixture
    (cd mixture && write_proteins)
    "$peakline" simulate -q --experiment mixture --fasta mixture/proteins.fasta --protein-count 40 --centroided \
        --mz 450:850 --resolution 30000 --duration 200 --rt-width 5
    for n in 1 2 3; do
        "$peakline" simulate -q --instrument orbitrap --centroided --duration 240 --ions 150 --run "$n" \
            --spike "HGATVLTALGGILK/2@120*$((100000 << n))" -o "raw/run$n.mzML"
        printf '%s\t%s\n' "run$n" "raw/run$n.mzML" >>samples.tsv
    done
}

if [[ ! ${1:-} =~ ^(plate|identify|quantify)$ ]]; then
    echo "usage: tutorial-data.sh plate|identify|quantify" >&2
    exit 2
fi
if [[ -e raw || -e mixture || -e samples.tsv || -e proteins.fasta ]]; then
    echo "This folder already has data; use an empty one." >&2
    exit 1
fi
mkdir raw
printf 'sample\tfile\n' >samples.tsv
"$1"
