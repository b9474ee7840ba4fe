# shellcheck shell=sh
# Sourced by quickstart and .ci/run.

# install_packages PACKAGE...: installs those that are missing, and says which. On a system
# without dpkg it does nothing, and configure names what it lacks.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  missing=
  for package; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  echo "Installing the missing Debian packages:$missing"
  as_root=
  if [ "$(id -u)" -ne 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. As root, run: apt-get install$missing" >&2
      return 1
    fi
  fi
  $as_root apt-get update -qq
  # shellcheck disable=SC2086 # one word a package
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing
}
