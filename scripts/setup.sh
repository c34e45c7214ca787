# shellcheck shell=bash
# Set-up shared by the entry scripts. Everything here prints to standard error only.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# install_packages GROUP...: installs what is missing of those groups of scripts/packages.txt.
install_packages() {
    local group package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install the equivalents of scripts/packages.txt yourself." >&2
        return
    fi
    local installed
    installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n')
    while read -r group package; do
        if [[ " $* " == *" $group "* && $'\n'$installed$'\n' != *$'\n'"installed $package"$'\n'* ]]; then
            missing+=("$package")
        fi
    done <"$ROOT/scripts/packages.txt"
    ((${#missing[@]})) || return 0
    echo "Installing Debian packages: ${missing[*]}" >&2
    if ((EUID != 0)); then
        command -v sudo >/dev/null || {
            echo "That needs root, and sudo is missing. As root: apt-get install ${missing[*]}" >&2
            return 1
        }
        as_root=(sudo)
    fi
    quietly "${as_root[@]}" apt-get update -qq || return
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        local status=$?
        printf '%s\n' "$output" >&2
        return "$status"
    }
}

# build FOLDER TARGET [CMAKE_OPTION...]: brings the target up to date.
build() {
    local folder=$ROOT/$1 target=$2
    shift 2
    mkdir -p "$folder"
    (
        # Both ends of `./run ... | ./run ...` get here at once.
        flock 9
        [[ -x $folder/peakline ]] || echo "Building peakline in $folder, which takes a minute or two" >&2
        if [[ ! -f $folder/CMakeCache.txt ]]; then
            quietly cmake -S "$ROOT" -B "$folder" -G Ninja "$@" || {
                rm -f "$folder/CMakeCache.txt"
                exit 1
            }
        elif (($#)); then
            quietly cmake -S "$ROOT" -B "$folder" "$@" || exit 1
        fi
        quietly cmake --build "$folder" --target "$target" --parallel "$(nproc)"
    ) 9>"$folder/.lock"
}

# run_tests FOLDER [CTEST_OPTION...]: runs the tests built there, and counts the skipped ones apart.
run_tests() {
    local folder=$ROOT/$1 status=0
    shift
    ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@" |
        tee "$folder/tests.log" || status=$?
    awk '/ Test +#[0-9]+: / { if (/ Passed /) passed++; else if (/Skipped/) skipped++; else failed++ }
         END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped }' "$folder/tests.log"
    return "$status"
}
