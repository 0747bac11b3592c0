#!/usr/bin/env bash
# Installs the packed tarball outside the checkout, and runs the main job there on this Node and the newest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

(cd "$root" && npm pack --silent --ignore-scripts --pack-destination "$work" >/dev/null)
(cd "$root" && npm run --silent generate -- "$work/repo.git" --objects=20000 --packs=3 >/dev/null)
cd "$work"
echo '{ "private": true }' >package.json
npm install --ignore-scripts --loglevel=error ./oidex-*.tgz >/dev/null

# The npm package `node` fetches its binary from a second package in an install script. This takes that one directly.
newest=node-$(node -p 'process.platform + "-" + process.arch')@$(npm view node version)
npm install --ignore-scripts --no-save --loglevel=error --prefix newest "$newest" >/dev/null

git -C repo.git cat-file --batch-all-objects --batch-check='%(objectname)' | cut -c1-10 >short
git -C repo.git cat-file --batch <short >expected
head=$(git -C repo.git rev-parse HEAD)
job='const repo = openRepository("repo.git", { threads: 2 });
  repo.infoMany(Array(5000).fill(repo.abbreviate("HEAD"))).then((all) => console.log(all[4999].oid))'

for node in "$(command -v node)" "$work"/newest/node_modules/node-*/bin/node; do
  export OIDEX_CACHE=$work/cache OIDEX_MMAP=on
  for _ in first cached; do
    OIDEX_TRACE=1 "$node" node_modules/.bin/oidex -C repo.git --threads=2 cat-file --batch <short 2>trace | cmp - expected
    grep -Eq '"rowsByThread":\[[0-9]+,[1-9]' trace
  done
  grep -q '"cellsFilled":0' trace
  [ "$("$node" -e "const { openRepository } = require('oidex'); $job")" = "$head" ]
  [ "$("$node" --input-type=module -e "import { openRepository } from 'oidex'; $job")" = "$head" ]
  rm -r "$OIDEX_CACHE"
  echo "the installed package works on Node $("$node" --version)"
done
