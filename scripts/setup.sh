# shellcheck shell=bash
# Set-up shared by the entry scripts. Everything here prints to standard error only.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/conda.sh
source "$ROOT/scripts/conda.sh"
# Where the build's packages are from: debian, conda or system. provide_packages sets it.
ORIGIN=debian

# missing_packages GROUP...: what is not installed of those groups of scripts/packages.txt, one a line.
missing_packages() {
    local group package installed
    installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n')
    while read -r group package; do
        if [[ " $* " == *" $group "* && $'\n'$installed$'\n' != *$'\n'"installed $package"$'\n'* ]]; then
            echo "$package"
        fi
    done <"$ROOT/scripts/packages.txt"
}

# install_packages GROUP...: installs what is missing of Debian's packages.
install_packages() {
    local missing as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install the equivalents of scripts/packages.txt yourself." >&2
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    echo "Installing Debian packages: ${missing[*]}" >&2
    if (($(id -u) != 0)); then
        as_root=(sudo)
        if ! command -v sudo >/dev/null || ! sudo true; then
            echo "That needs root. As root: apt-get install ${missing[*]}" >&2
            return 1
        fi
    fi
    quietly "${as_root[@]}" apt-get update -qq || return
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

can_install_on_debian() {
    grep -qsx 'ID=debian' /etc/os-release && { (($(id -u) == 0)) || sudo -n true 2>/dev/null; }
}

# choose_origin GROUP...
choose_origin() {
    if has_environment; then
        echo conda
    elif command -v dpkg-query >/dev/null && { [[ -z $(missing_packages "$@") ]] || can_install_on_debian; }; then
        echo debian
    elif find_conda >/dev/null; then
        echo conda
    elif command -v dpkg-query >/dev/null; then
        echo debian
    else
        echo system
    fi
}

# provide_packages GROUP...: from Debian or from conda-forge, whichever serves here.
provide_packages() {
    ORIGIN=${PEAKLINE_PACKAGES:-$(choose_origin "$@")}
    case $ORIGIN in
    conda) install_conda_packages "$@" ;;
    debian)
        install_packages "$@" && return
        echo "Or install conda, mamba or micromamba (Miniforge has the first two), which need no root." >&2
        return 1
        ;;
    system) ;;
    *)
        echo "PEAKLINE_PACKAGES is '$ORIGIN', and must be debian, conda or system." >&2
        return 1
        ;;
    esac
}

say_what_to_install() {
    cat >&2 <<END
peakline cannot be built with what is installed here. Install conda, mamba or micromamba (Miniforge has the
first two), which need no root, and run this again. Or install your system's equivalents of these, with their
headers; docs/install.md has the versions:
$(conda_packages build | grep -v ^conda- | paste -sd ' ')
END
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

# forget_other_origin FOLDER: what was found and built with other packages cannot be kept.
forget_other_origin() {
    local now=host before=host
    [[ $ORIGIN != conda ]] || now=$(<"$RECEIPT")
    [[ ! -f $1/.origin ]] || before=$(<"$1/.origin")
    [[ $now != "$before" ]] || return 0
    rm -f "$1/CMakeCache.txt" "$1/peakline"
    find "$1" -maxdepth 3 -name CMakeFiles -prune -exec rm -rf {} +
    echo "$now" >"$1/.origin"
}

# build FOLDER TARGET [CMAKE_OPTION...]: brings the target up to date.
build() {
    local folder=$ROOT/$1 target=$2
    shift 2
    mkdir -p "$folder"
    (
        # Both ends of `./run ... | ./run ...` get here at once.
        flock 9
        [[ $ORIGIN != conda ]] || enter_environment
        forget_other_origin "$folder"
        [[ -x $folder/peakline ]] || echo "Building peakline in $folder, which takes a minute or two" >&2
        if [[ ! -f $folder/CMakeCache.txt ]]; then
            quietly cmake -S "$ROOT" -B "$folder" -G Ninja "$@" || {
                rm -f "$folder/CMakeCache.txt"
                [[ $ORIGIN != system ]] || say_what_to_install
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
    (
        [[ $ORIGIN != conda ]] || enter_environment
        ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
    ) | tee "$folder/tests.log" || status=$?
    awk '/ Test +#[0-9]+: / { if (/ Passed /) passed++; else if (/Skipped/) skipped++; else failed++ }
         END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped }' "$folder/tests.log"
    return "$status"
}
