#!/usr/bin/env bash
# The absolute quantitation of myoglobin in Kohlbacher et al. 2007, section 4.2, on simulated ion-trap runs.
#
# usage: examples/quantify.sh [FOLDER [MAPS [SEED]]]
#
# Known amounts of human myoglobin are added to aliquots of a serum digest, with horse myoglobin as the internal
# standard. Every step takes its settings from FOLDER/quantify.ini, which has a section for each map.
set -euo pipefail
export LC_ALL=C

# The installed program, or else that of a clone.
peakline=$(readlink -f "$(command -v "${PEAKLINE:-peakline}" "$(dirname "$0")/../build/peakline" | head -n 1)")
folder=${1:-quantify} maps=${2:-32} seed=${3:-1}

# In ng/µl: what the serum holds, and the eight additions.
truth=0.463
additions=(0 0.236 0.472 0.709 0.945 1.418 1.890 2.836)
signal_per_amount=4000

write_settings() {
    cat <<END
[simulate]
instrument = trap
seed = $seed
mz = 550:1050
ions = 120
duration = 240

[filter]
mz = 600:1000
rt = 10:230

[match]
reference = features/1.featureXML

END
    local n added height all_added=() all_maps=()
    for ((n = 1; n <= maps; n++)); do
        added=${additions[(n - 1) % ${#additions[@]}]}
        height=$(awk "BEGIN { print ($truth + $added) * $signal_per_amount }")
        all_added+=("$added") all_maps+=("aligned/$n.featureXML")
        cat <<END
; map $n: $added ng/µl added
[simulate.$n]
run = $n
spike = HGATVLTALGGILK/2@120*$height, HGTVVLTALGGILK/2@119*8000
output = raw/$n.mzML
[filter.$n]
input = raw/$n.mzML
output = cut/$n.mzML
[features.$n]
input = cut/$n.mzML
output = features/$n.featureXML
[match.$n]
input = features/$n.featureXML
output = warps/$n.tsv
[fit-warp.$n]
input = warps/$n.tsv
output = warps/$n.trafoXML
[dewarp.$n]
input = features/$n.featureXML
warp = warps/$n.trafoXML
output = aligned/$n.featureXML

END
    done
    cat <<END
[additive]
analyte = 675.91@120
standard = 689.92@119
mz-tol = 0.15Da
rt-tol = 20
errors = relative
added = $(IFS=, && echo "${all_added[*]}")
points = points.tsv
output = result.tsv
END
    printf 'input = %s\n' "${all_maps[@]}"
}

mkdir -p "$folder"/{raw,cut,features,warps,aligned}
cd "$folder"
write_settings >quantify.ini

for ((n = 1; n <= maps; n++)); do
    for step in simulate filter features; do
        "$peakline" "$step" --ini quantify.ini --instance "$n"
    done
done

# A star around the first map.
cp features/1.featureXML aligned/
for ((n = 2; n <= maps; n++)); do
    for step in match fit-warp dewarp; do
        "$peakline" "$step" --ini quantify.ini --instance "$n"
    done
done

"$peakline" additive --ini quantify.ini
awk -v truth="$truth" 'NR == 2 {
    printf "concentration %.4f ng/µl (95%% interval %.4f to %.4f); true %s, error %+.1f%%\n",
        $3, $4, $5, truth, 100 * ($3 / truth - 1) }' result.tsv
