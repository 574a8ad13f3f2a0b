#!/bin/sh
# Installs ditagate outside the checkout, from "npm pack" and from a git URL (the last commit), and runs the gate.
set -eu
checkout="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

tarball="$(cd "$checkout" && npm pack --silent --pack-destination "$scratch" | tail -n 1)"

for source in "$scratch/$tarball" "git+file://$checkout"; do
  project="$(mktemp -d "$scratch/a project.XXXXXX")"
  cp -R "$checkout/fixtures/." "$project"
  cd "$project"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --loglevel=error "$source"

  npx --no ditagate check sound
  status=0
  npx --no ditagate check broken --output report.html || status=$?
  [ "$status" = 1 ]
  grep -q 'Failed: 4 errors' report.html

  cat >use.ts <<'TS'
import { check, type Report } from "ditagate";
const report: Report = await check({ cwd: "broken" });
if (report.summary.errors !== 5) throw new Error("the API did not find the sample's five faults");
TS
  "$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
  node use.js
  echo "Installed from $source: it works."
done
