# shellcheck shell=bash
# shellcheck disable=SC2034 # the variables are for the scripts that source this
# What tests/run, examples/run, the race and .ci/run share. `root` is the checkout.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${PTCFEM_BUILD_DIR:-$root/build}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# need PACKAGE...: installs those that are missing on Debian and Ubuntu, and says so first. Elsewhere it names them.
need() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This needs the following, by their Debian names; install any that you lack: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt-get: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || echo "apt-get update failed; trying the package lists as they are." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2 ||
    echo "Could not install ${missing[*]}; going on in case they are here in another form." >&2
}

toolchain=(g++ make ninja-build cmake libeigen3-dev libmuparser-dev libcli11-dev)

# configure OPTION...: with Ninja if it is there. Unlike make, it compiles a program while the solver compiles.
configure() {
  if command -v ninja >/dev/null; then export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}; fi
  cmake -S "$root" -B "$build" "$@"
}

# build_targets TARGET...: builds examples, without asking for Catch2 in a build folder that has no tests yet.
build_targets() {
  local options=(-DPTCFEM_BUILD_EXAMPLES=ON)
  [[ -f $build/CTestTestfile.cmake ]] || options+=(-DBUILD_TESTING=OFF)
  configure --log-level=WARNING "${options[@]}" >&2
  cmake --build "$build" --parallel "$jobs" --target "$@" >&2
}
