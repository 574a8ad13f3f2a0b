#!/bin/sh
# Runs Windows' node.exe under Wine. There it cannot write to a pipe, so its output goes through files.
out="$(mktemp -d)"
trap 'rm -rf "$out"' EXIT
WINEDEBUG=-all wine "$DITAGATE_WINDOWS_NODE" "$@" </dev/null >"$out/1" 2>"$out/2"
status=$?
cat "$out/1"
cat "$out/2" >&2
exit $status
