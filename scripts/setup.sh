#!/bin/sh
# Installs what the tests need: system tools where apt is at hand, then the npm packages.
set -eu
cd "$(dirname "$0")/.."

if command -v apt-get >/dev/null 2>&1; then
  # A compiler for the native parser, and the real programs that the tests drive or compare with.
  sh scripts/apt.sh python3 make g++ git curl openssl procps bsdutils chromium graphviz jing ant ant-optional default-jre-headless dita-ot
else
  echo "There is no apt-get here. Tests that need Chromium, Graphviz or Debian's DITA-OT are skipped without them." >&2
fi

npm ci
