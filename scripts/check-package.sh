#!/bin/sh
# Installs ditagate outside the checkout, and runs the gate: from "npm pack" with and without install scripts, from a git
# URL (the last commit) with a compiler that fails, and from the plugin's zip.
set -eu
checkout="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

tarball="$(cd "$checkout" && npm pack --silent --pack-destination "$scratch" | tail -n 1)"

# usage: try_install ENGINE COMMAND…
try_install() {
  engine="$1"
  shift
  project="$(mktemp -d "$scratch/a project.XXXXXX")"
  cp -R "$checkout/fixtures/." "$project"
  cd "$project"
  echo '{ "private": true, "type": "module" }' >package.json
  "$@"
  npx --no -- ditagate --version | grep -Eq "engine: ($engine)"

  npx --no -- ditagate check sound
  status=0
  npx --no -- ditagate check broken --output report.html || status=$?
  [ "$status" = 1 ]
  grep -q 'Failed: 5 errors' report.html

  cat >use.ts <<'TS'
import { check, type Report } from "ditagate";
const report: Report = await check({ cwd: "broken" });
if (report.summary.errors !== 5) throw new Error("the API did not find the sample's five faults");
TS
  "$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
  node use.js
  echo "$*: it works."
}

try_install libxmljs2 npm install --loglevel=error "$scratch/$tarball"
try_install libxml2-wasm npm install --loglevel=error --ignore-scripts "$scratch/$tarball"
try_install libxml2-wasm env CC=false CXX=false npm_config_build_from_source=true npm install --loglevel=error "git+file://$checkout"

# The README's install, committed and cloned elsewhere, and then each recipe of docs/ci.md as it is printed.
mkdir "$scratch/team"
cp -R "$checkout/fixtures/sound" "$checkout/fixtures/grammar" "$scratch/team"
mv "$scratch/$tarball" "$scratch/team"
cd "$scratch/team"
sh -c "$(grep '^npm install' "$checkout/README.md")"
installed="$(npx --no -- ditagate --version)"
echo node_modules >.gitignore
git init -q && git add . && git -c user.name=ci -c user.email=ci@example.org commit -qm "Add the gate"
git clone -q . "$scratch/clone"
rm -rf "$scratch/team"
cd "$scratch/clone"
grep -o "npx --no -- ditagate[^']*" "$checkout/docs/ci.md" >"$scratch/recipes"
[ "$(wc -l <"$scratch/recipes")" -ge 4 ]
# Every recipe installs alike, and gets the engine that the README's install does.
installs="$(grep -o "npm ci[^&']*" "$checkout/docs/ci.md" | sed 's/ *$//' | sort -u)"
[ "$(echo "$installs" | wc -l)" = 1 ]
$installs --loglevel=error
[ "$(npx --no -- ditagate --version)" = "$installed" ]
GITHUB_BASE_REF="$(git branch --show-current)" CI_MERGE_REQUEST_DIFF_BASE_SHA="$(git rev-parse HEAD)" \
  GITHUB_STEP_SUMMARY="$scratch/summary.md" sh -e "$scratch/recipes"
for report in "$scratch/summary.md" ditagate.sarif quality.json report.html ditagate.xml; do [ -s "$report" ]; done

(cd "$checkout" && npm run --silent plugin -- "$scratch/plugin.zip")
python3 -m zipfile -e "$scratch/plugin.zip" "$scratch/plugins"
node "$scratch/plugins/org.ditagate/dist/cli.js" check "$checkout/fixtures/sound"
