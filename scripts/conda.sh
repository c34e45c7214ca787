# shellcheck shell=bash
# The conda environment inside the clone. Part of setup.sh.

ENVIRONMENT=$ROOT/.conda/env
PREVIOUS=$ROOT/.conda/previous
# Written last, so an environment without it is unfinished. It holds the place, since an environment cannot
# be moved, then the time, then the packages that were asked for.
RECEIPT=$ENVIRONMENT/peakline-receipt

# Prints the program. After `conda init`, it may be a shell function, which only these variables reveal.
find_conda() {
    local name
    for name in micromamba mamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}"; do
        [[ -n $name ]] && name=$(type -P -- "$name") && echo "$name" && return
    done
    return 1
}

# conda_packages GROUP...: those of environment.yml, whose second part is for all groups but `build`.
conda_packages() {
    awk -v groups="$*" '/^dependencies:/ { listed = 1 }
        listed && $1 == "#" && groups == "build" { exit }
        listed && $1 == "-" { print $2 }' "$ROOT/environment.yml"
}

# has_environment [PACKAGE...]
has_environment() {
    local package receipt
    [[ -f $RECEIPT ]] && receipt=$(<"$RECEIPT")$'\n' && [[ $receipt == "$ENVIRONMENT"$'\n'* ]] || return
    for package; do
        [[ $receipt == *$'\n'"$package"$'\n'* ]] || return
    done
}

# After a failure or an interruption, puts back the environment that was there before, if any.
restore_environment() {
    [[ ! -f $RECEIPT ]] || return 0
    rm -rf "$ENVIRONMENT"
    [[ ! -d $PREVIOUS ]] || mv "$PREVIOUS" "$ENVIRONMENT"
}

# create_environment PACKAGE...: from nothing. The one before is kept until that has worked.
create_environment() {
    local conda
    conda=$(find_conda) || {
        echo "The environment in $ENVIRONMENT must be made, and no conda, mamba or micromamba was found." >&2
        return 1
    }
    echo "Installing from conda-forge into $ENVIRONMENT, which takes a few minutes: $*" >&2
    if has_environment; then
        rm -rf "$PREVIOUS"
        mv "$ENVIRONMENT" "$PREVIOUS"
    fi
    rm -rf "$ENVIRONMENT"
    if quietly "$conda" create --yes --prefix "$ENVIRONMENT" --override-channels --channel conda-forge "$@"; then
        printf '%s\n' "$ENVIRONMENT" "$(date +%s.%N)" "$@" >"$RECEIPT.new" && mv "$RECEIPT.new" "$RECEIPT" &&
            rm -rf "$PREVIOUS"
    else
        echo "$conda could not make the environment. The next run starts it afresh." >&2
        restore_environment
        return 1
    fi
}

# install_conda_packages GROUP...
install_conda_packages() {
    local packages
    mapfile -t packages < <(conda_packages "$@")
    has_environment "${packages[@]}" && return
    if [[ $ROOT == *[[:space:]]* ]]; then
        echo "conda's compiler does not work in a path with spaces: move the clone out of '$ROOT'." >&2
        return 1
    fi
    mkdir -p "$ROOT/.conda"
    (
        flock 9
        restore_environment
        has_environment "${packages[@]}" || create_environment "${packages[@]}"
    ) 9>"$ROOT/.conda/lock"
}

# In place of activation, for a subshell. It also shuts out an active environment and a cluster's modules.
enter_environment() {
    unset AR AS LD NM RANLIB STRIP HOST PREFIX CFLAGS CPPFLAGS LDFLAGS CPATH C_INCLUDE_PATH LIBRARY_PATH \
        LD_LIBRARY_PATH CONDA_BUILD_SYSROOT PKG_CONFIG PKG_CONFIG_PATH PKG_CONFIG_LIBDIR PYTHONHOME
    export PATH=$ENVIRONMENT/bin:$PATH CC=$ENVIRONMENT/bin/gcc CONDA_PREFIX=$ENVIRONMENT \
        CMAKE_PREFIX_PATH=$ENVIRONMENT PYTHONNOUSERSITE=1
}
