#!/usr/bin/env bash
# How data.tar.xz was written: with the code of c80e161 on PATH, from the root of its checkout. It is in format 2.
set -euo pipefail
target=$(realpath "$1")
mkdir -p /srv/bonita
cp -r examples/inbox /srv/bonita/inbox
cd /srv/bonita
# The events arrive a night late, so that the history has rows that have ended.
mv inbox/invented_registry/events.csv .
bonita run inbox --direct --data data
mv events.csv inbox/invented_registry
cat > inbox/corrections.csv <<CSV
company_id,period_end,item,amount,unit,note
99000011,2025-12-31,inventory,4321,1000,checked against page 1
CSV
bonita run inbox --direct --data data
bonita withdraw dppo_2025.xml --note "filed in error" --data data
bonita fit --as-of 2026-09-30 --method scorecard --data data
bonita run inbox --direct --data data
bonita backtest --as-of 2026-09-30 --horizon 1 --data data
rm -r data/run.holder data/logs
tar --create --xz --owner 0 --group 0 --file "$target" data
