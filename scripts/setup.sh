#!/bin/sh
# Installs what the tests need: system tools where apt is at hand, then the npm packages.
set -eu
cd "$(dirname "$0")/.."

# A compiler for the native parser, and the real browser, Graphviz and DITA-OT that the tests drive.
packages="python3 make g++ git curl openssl procps bsdutils chromium graphviz jing ant ant-optional default-jre-headless dita-ot"

if command -v apt-get >/dev/null 2>&1; then
  missing=""
  for package in $packages; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
  done
  if [ -n "$missing" ]; then
    sudo=""
    [ "$(id -u)" = 0 ] || sudo=sudo
    $sudo apt-get update -qq
    # Unquoted on purpose: it is a list.
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing
  fi
else
  echo "There is no apt-get here. Tests that need Chromium, Graphviz or Debian's DITA-OT are skipped without them." >&2
fi

npm ci
