# shellcheck shell=bash
# Sourced by the scripts that get or build dependencies in a folder of their own, and install nothing system-wide.

# Makes the folder "apt", changes to it, and sets $apt_options for apt-get and apt-cache, with these added.
start_private_apt() {
  mkdir -p apt/lists/partial
  cd apt || return
  : >status
  apt_options=(-o "Dir::State::Lists=$PWD/lists" -o "Dir::State::status=$PWD/status" -o "Dir::Cache=$PWD"
    -o "APT::Sandbox::User=$(id -un)" "$@")
  apt-get -qq "${apt_options[@]}" update
}

# Unpacks these packages into the folder in which start_private_apt was called.
unpack_packages() {
  apt-get -qq "${apt_options[@]}" download "$@"
  local package
  for package in ./*.deb; do dpkg-deb --extract "$package" ..; done
}

# build_with_cmake SOURCE_DIR PREFIX [CMAKE_OPTION...]: build and install a static library.
build_with_cmake() {
  local source=$1 prefix=$2 folder
  shift 2
  folder=$(mktemp -d)
  cmake -S "$source" -B "$folder" -G Ninja -Wno-dev --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_INSTALL_INCLUDEDIR=include \
    -DCMAKE_INSTALL_MESSAGE=NEVER "$@"
  cmake --build "$folder" --target install
  rm -r "$folder"
}
