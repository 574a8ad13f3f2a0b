#!/bin/sh
# Installs those of the named Debian packages that are missing.
set -eu
missing=""
for package in "$@"; do
  dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
# Unquoted on purpose: it is a list.
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing
