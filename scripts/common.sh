# Shared by the other scripts: installing what is missing, and building. All talk goes to standard
# error, so that a program's own output stays clean.
# shellcheck shell=bash disable=SC2034

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(g++ cmake ninja-build libcli11-dev libeigen3-dev libfmt-dev liblbfgsb0 libnetcdf-dev
  librandom123-dev libsndfile1-dev libspdlog-dev libtomlplusplus-dev libxsimd-dev libxxhash-dev
  nlohmann-json3-dev)
# A cluster has an MPI of its own. Plain runs load none.
if [[ $(command -v mpicc || echo /usr/bin/mpicc) =~ ^(/usr)?/bin/ ]]; then
  build_packages+=(libopenmpi-dev)
fi
test_packages=(libgtest-dev libgmock-dev libbenchmark-dev openmpi-bin)
lint_packages=(clang-format shellcheck git)
python_packages=(python3 python3-dev python3-venv)
python_options=(-DSUBBOTTOM_PYTHON=ON "-DPython_EXECUTABLE=$root/build/venv/bin/python")

say() { echo "subbottom: $*" >&2; }

# install_packages PACKAGE...
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian, so make sure that you have the likes of: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "there is no sudo; as root, run: apt-get install ${missing[*]}"
      exit 1
    fi
    as_root=(sudo)
  fi
  say "installing ${missing[*]}"
  # One unreachable source fails the update, and need not stop the install.
  "${as_root[@]}" apt-get -qq update >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -o DPkg::Lock::Timeout=600 install --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# install_python_tools: sets up build/venv, and puts it first on the PATH.
install_python_tools() {
  local venv=$root/build/venv wanted=$root/scripts/requirements.txt
  install_packages "${python_packages[@]}"
  if ! cmp -s "$wanted" "$venv/requirements.txt"; then
    say "installing in build/venv: $(grep -v '^#' "$wanted" | xargs)"
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile \
      --requirement "$wanted" >&2
    cp "$wanted" "$venv/requirements.txt"
  fi
  unset PYTHONDONTWRITEBYTECODE # Modules are compiled when first used, and few of them are.
  PATH=$venv/bin:$PATH
}

# install_cuda: unless there is a CUDA toolkit, puts one in build/cuda, and that on the PATH.
install_cuda() {
  if command -v nvcc >/dev/null || [[ -x /usr/local/cuda/bin/nvcc ]]; then
    return
  fi
  local toolkit=$root/build/cuda/nvidia/cu13 library
  if [[ ! -e $toolkit/lib64 ]]; then
    say "installing the CUDA toolkit in build/cuda (1.5 GB)"
    "$root/build/venv/bin/pip" install --quiet --disable-pip-version-check --upgrade --no-deps \
      --target "$root/build/cuda" --requirement "$root/scripts/requirements-cuda.txt" >&2
    # A wheel cannot hold the links that nvcc and the linker look for.
    for library in "$toolkit"/lib/*.so.*; do
      ln -sf "${library##*/}" "${library%%.so.*}.so"
    done
    ln -s lib "$toolkit/lib64"
  fi
  PATH=$toolkit/bin:$PATH
}

# build PRESET TARGET [CMAKE_OPTION...]: says nothing if there is nothing to do.
build() {
  local preset=$1 target=$2 folder=$root/build/$1
  shift 2
  mkdir -p "$folder"
  (
    flock 9 # Several runs may start at once.
    if (($#)) || [[ ! -f $folder/build.ninja ]]; then
      cmake -S "$root" --preset "$preset" "$@" >"$folder/configure.log" 2>&1 ||
        { cat "$folder/configure.log"; exit 1; }
    fi
    if [[ ! -x $folder/bin/subbottom ]]; then
      say "building in build/$preset; the first time takes a few minutes"
    fi
    ninja -C "$folder" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" "$target" |
      { grep --line-buffered -Ev '^ninja: (Entering|no work)|Re-checking globbed' || true; }
  ) 9>"$folder/.lock" >&2 </dev/null
}
