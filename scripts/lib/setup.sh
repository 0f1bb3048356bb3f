# shellcheck shell=bash
# Sourced by the scripts: installs what is missing and builds what is stale. It writes only to standard error, and
# leaves standard input and the current folder alone.

root=$(cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../.." && pwd)
# Debian's own Python has the packaged modules.
python=/usr/bin/python3
[[ -x $python ]] || python=python3

# Debian's package names, by what they are for.
packages_for() {
  case $1 in
    build)
      echo g++ cmake ninja-build ccache pkg-config libopenexr-dev libopenimageio-dev libopencolorio-dev libhwy-dev \
        libtbb-dev libcli11-dev nlohmann-json3-dev libfmt-dev libisal-dev libdeflate-dev zlib1g-dev \
        libjpeg62-turbo-dev libpng-dev libtiff-dev liblcms2-dev libwebp-dev libyaml-cpp-dev \
        libavif-dev libfreetype-dev libraqm-dev libyaml-dev libcpp-httplib-dev ffmpeg fonts-dejavu-core
      ;;
    test)
      echo libgtest-dev libgmock-dev python3-pytest python3-pytest-xdist python3-numpy python3-openimageio \
        python3-pyopencolorio python3-pil python3-jsonschema python3-selenium chromium chromium-driver pngcheck \
        libtiff-tools libavif-bin libimage-exiftool-perl blender-data parallel jq make zsh time
      ;;
    lint)
      echo clang-format clang-tidy shellcheck flake8 mypy eslint node-typescript python3-numpy libbenchmark-dev \
        libgtest-dev libgmock-dev git
      ;;
    bench)
      echo hyperfine libvips-tools openimageio-tools blender-data libbenchmark-dev time python3-numpy \
        python3-openimageio python3-pil python3-pytest python3-selenium chromium chromium-driver
      ;;
    sanitize) echo clang libclang-rt-dev ;;
    slurm) echo slurmctld slurmd slurm-client munge iproute2 util-linux ;;
    package) echo dpkg-dev file git ;;
    blender) echo blender ;;
    arm) echo g++-aarch64-linux-gnu qemu-user ;;
    bundle) echo debootstrap util-linux pipx python3-venv ;;
    debian) echo debootstrap rsync util-linux ;;
    docs)
      echo blender-data fonts-dejavu-core python3-numpy python3-openimageio python3-pil python3-pytest \
        python3-selenium chromium chromium-driver
      ;;
  esac
}

# install_packages GROUP...
install_packages() {
  local group package installed wanted=() missing=() sudo=()
  for group in "$@"; do read -r -a wanted <<<"${wanted[*]} $(packages_for "$group")"; done
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    if [[ ! -x $root/build/bin/hdrgrade || $* != build ]]; then
      echo "This system has no apt. Install your equivalents of these Debian packages: ${wanted[*]}" >&2
    fi
    return
  fi
  installed=$(dpkg-query -W -f '${db:Status-Status}=${Package} ' "${wanted[@]}" 2>/dev/null || true)
  for package in "${wanted[@]}"; do
    [[ " $installed" == *" installed=$package "* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  # Ubuntu and others have the same library under another name.
  if ! grep -qx 'ID=debian' /etc/os-release; then
    missing=("${missing[@]/libjpeg62-turbo-dev/libjpeg-dev}")
    dpkg-query -s "${missing[@]}" >/dev/null 2>&1 && return
  fi
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    sudo=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  {
    "${sudo[@]}" apt-get update -qq || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      -o DPkg::Lock::Timeout=300 "${missing[@]}"
  } >&2 </dev/null
}

# Prints the best SIMD target of an x86-64 processor, by the features that lib/simd/dispatch.cc asks for; else nothing.
machine_simd() {
  local flags features flag best=
  flags=$(grep -m 1 '^flags' /proc/cpuinfo 2>/dev/null) && [[ $(uname -m) == x86_64 ]] || return 0
  for features in "sse4: ssse3 sse4_1 sse4_2 pclmulqdq aes" "avx2: avx2 bmi1 bmi2 fma f16c" \
    "avx512: avx512f avx512vl avx512dq avx512bw"; do
    for flag in ${features#*:}; do [[ "$flags " == *" $flag "* ]] || break 2; done
    best=${features%:*}
  done
  echo "$best"
}

# Prints ON if ccache is there and can write to its folder, which a service's account often cannot; else OFF.
can_use_ccache() {
  local cache
  cache=$(ccache --get-config cache_dir 2>/dev/null) && mkdir -p "$cache" 2>/dev/null && [[ -w $cache ]] && echo ON ||
    echo OFF
}

# configure FOLDER [-DNAME=VALUE...] does nothing if the folder is set up that way already.
configure() {
  local folder=$1 option stale=0 first=()
  shift
  if ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt" 2>/dev/null; then
    # It is new, or the checkout has moved.
    rm -f "$folder/CMakeCache.txt"
    first=(-G Ninja -DBUILD_TESTING=OFF "-DHDRGRADE_CCACHE=$(can_use_ccache)")
  fi
  [[ -f $folder/CMakeCache.txt && (-f $folder/build.ninja || -f $folder/Makefile) ]] || stale=1
  for option in "$@"; do
    option=${option#-D}
    grep -q "^${option%%=*}:[A-Z]*=\(.*/\)\?${option#*=}\$" "$folder/CMakeCache.txt" 2>/dev/null || stale=1
  done
  ((stale == 0)) || cmake -S "$root" -B "$folder" -DCMAKE_MESSAGE_LOG_LEVEL=NOTICE "${first[@]}" "$@"
}

# build FOLDER TARGET [-DNAME=VALUE...] is silent when there is nothing to do, and safe to run side by side.
build() {
  local folder=$1 target=$2
  shift 2
  mkdir -p "$folder"
  (
    set -o pipefail
    flock 9
    configure "$folder" "$@" || exit
    cmake --build "$folder" --target "$target" --parallel "$(nproc)" |
      { grep --line-buffered -vE 'no work to do|Re-checking globbed|Built target' || true; }
  ) 9>"$folder/.lock" >&2 </dev/null
}

# Prints the path that Open Image Denoise has in the main build, beside the modules, whether it is there or not.
denoiser_path() {
  local module
  module=$(find "$root"/build/lib* -path '*/hdrgrade/yaml.so' -print -quit 2>/dev/null) || true
  module=${module:-$root/build/lib/hdrgrade/yaml.so}
  echo "${module%/*}/libOpenImageDenoise.so.2"
}

# Prints the path of a program that installs conda-forge's packages, or fails.
conda_installer() { type -P micromamba || type -P mamba || type -P conda; }

# Debian has no package of it, so this takes conda-forge's, if there is a program to do that with. It does nothing if
# the library is there or $HDRGRADE_OIDN names one. A failure is no error, since all but denoising works without it.
install_denoiser() {
  local library folder installer
  library=$(denoiser_path)
  folder=${library%/*}
  [[ -z ${HDRGRADE_OIDN:-} && ! -e $library ]] || return 0
  installer=$(conda_installer) || return 0
  mkdir -p "$folder"
  (
    flock 9
    [[ ! -e $library ]] || exit 0
    echo "Installing Open Image Denoise from conda-forge"
    prefix=$root/build/oidn
    rm -rf "$prefix"
    trap 'rm -rf "$prefix"' EXIT
    # Its three libraries run on the system's C++ library and oneTBB. The one that is looked for comes last.
    "$installer" create --yes --quiet --no-deps --prefix "$prefix" --override-channels --channel conda-forge \
      'openimagedenoise=2.5' &&
      cat "$prefix"/share/doc/OpenImageDenoise/{LICENSE,third-party-programs}.txt >"$folder/libOpenImageDenoise.LICENSE.txt" &&
      cp -- "$prefix"/lib/libOpenImageDenoise_{core,device_cpu}.so.2.* "$folder" &&
      cp --dereference -- "$prefix/lib/libOpenImageDenoise.so.2" "$library.part" && mv -- "$library.part" "$library"
  ) 9>"$root/build/.lock" >&2 </dev/null || echo "Open Image Denoise could not be installed; see docs/install.md" >&2
}

# Lets the programs of another build find the main build's.
share_denoiser() {
  install_denoiser
  [[ -n ${HDRGRADE_OIDN:-} || ! -e $(denoiser_path) ]] || HDRGRADE_OIDN=$(denoiser_path)
  export HDRGRADE_OIDN
}

# build_with_clang FOLDER TARGET [-DNAME=VALUE...]
build_with_clang() {
  CC=clang CXX=clang++ CXXFLAGS="-O1 -gline-tables-only" build "$@" -DCMAKE_BUILD_TYPE=Sanitized
}

# build_sanitized TARGET [-DNAME=VALUE...]
build_sanitized() {
  build_with_clang "$root/build-sanitized" "$@" -DHDRGRADE_SANITIZE=ON -DHDRGRADE_FUZZ=ON
}
