#!/bin/bash
# Installs the latest commit in three ways: from a clone, from the `make dist` tarball and from the
# Debian package. Then deletes the sources and builds, and runs the README's flow from each, in
# lcpsh and in plain tclsh. Needs git and debhelper; with ccache, only the first of the builds compiles.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS TCLLIBPATH LCPSH_DATA

# The same flags in all three, so that they share the cache. Debian's build tracks no dependencies,
# so the others do not either.
export CFLAGS=-O0 CXXFLAGS=-O0 CPPFLAGS=
export DEB_CFLAGS_SET=$CFLAGS DEB_CXXFLAGS_SET=$CXXFLAGS DEB_CPPFLAGS_SET=
export DEB_BUILD_OPTIONS="nocheck noautodbgsym parallel=${JOBS:=$(nproc)}"
if command -v ccache >/dev/null; then
  export CC='ccache gcc' CXX='ccache g++' CCACHE_DIR=$work/sources/cache
fi

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || {
    tail -n 60 "$work/log"
    echo "FAILED: $*"
    exit 1
  }
}

install_under() {
  quietly ./configure --disable-dependency-tracking --prefix="$1"
  quietly make -j"$JOBS"
  quietly make install
}

echo "Building a clone"
quietly git clone "file://$checkout" "$work/sources/clone"
cd "$work/sources/clone"
quietly autoreconf --install
install_under "$work/from a clone"
quietly make dist

echo "Building the tarball"
mkdir ../tarball ../deb
tar -xzf lcpsh-*.tar.gz -C ../tarball --strip-components=1
tar -xzf lcpsh-*.tar.gz -C ../deb --strip-components=1
cd ../tarball
install_under "$work/tarball"

echo "Building the Debian package"
cd ../deb
quietly dpkg-buildpackage --build=binary --no-sign
dpkg-deb --extract ../lcpsh_*.deb "$work/root"

cd "$work"
rm -rf sources

# check PREFIX TCL_DIRECTORY. The flow is that of the installed README, on a copy of the installed
# examples. Every run must write the same files as the first.
check() {
  echo "Running from $1"
  rm -rf examples
  cp -r "$1/share/doc/lcpsh/examples" .
  {
    echo 'package require lcpsh'
    awk '/^```/ { is_tcl = /tcl$/; next } is_tcl' "$1/share/doc/lcpsh/README.md"
  } >flow.tcl
  quietly "$1/bin/lcpsh" flow.tcl
  compare_outputs
  quietly env TCLLIBPATH="{$2}" tclsh8.6 flow.tcl
  compare_outputs
  quietly zgrep -q '^\.TH LCPSH 1' "$1"/share/man/man1/lcpsh.1*
}

compare_outputs() {
  for file in fir.stil fir_tb.v fir.html; do
    [ -f first.$file ] || quietly cp $file first.$file
    quietly cmp first.$file $file
    rm $file
  done
}

check "$work/from a clone" "$work/from a clone/lib/tcltk"
check "$work/tarball" "$work/tarball/lib/tcltk"
system_directory=/usr/lib/tcltk/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
check "$work/root/usr" "$work/root$system_directory"
quietly grep -qw "$system_directory" <(tclsh8.6 <<<'puts [set auto_path]')
echo "All three installations work."
