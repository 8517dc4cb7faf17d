#!/usr/bin/env bash
# How data.tar.xz was written: with the code of release 0.3.0 on PATH, from the root of its checkout. It is in format 3.
# surface.txt is the output of python -m tests.support.surface.
set -euo pipefail
target=$(realpath "$1")
examples=$(realpath examples)
mkdir -p /srv/bonita/data
cp -r "$examples/inbox" /srv/bonita/inbox
cd /srv/bonita
export BONITA_DATA=data BONITA_WORKBENCH__TOKEN=a-token-for-this-script-alone
python3 "$examples/practice_server.py" &
trap 'kill $(jobs -p)' EXIT
cat > bonita.toml <<TOML
[sync]
registers = ["isir", "vat"]
isir.url = "http://127.0.0.1:8099/isir"
isir.lookup_url = "http://127.0.0.1:8099/lookup"
vat.url = "http://127.0.0.1:8099/vat"
[alerts]
webhook = "http://127.0.0.1:8099/alerts"
TOML

# The events and the last ledger arrive a night late, so that the history has rows that have ended.
mv inbox/invented_registry/events.csv inbox/receivables/saldo_2026-11.csv .
bonita run inbox --direct
mv events.csv inbox/invented_registry
cat > inbox/corrections.csv <<CSV
company_id,period_end,item,amount,unit,note
99000054,2025-12-31,inventory,6840,1000,checked against page 1
CSV
bonita withdraw dppo_2025.xml --note "filed in error"
bonita run inbox --direct

bonita serve &
workbench() { curl -sS --fail --retry 60 --retry-connrefused --retry-delay 1 -H "Authorization: Bearer $BONITA_WORKBENCH__TOKEN" "http://127.0.0.1:8765$@"; }
key=$(workbench /files | grep -oPm1 'form_key" value="\K\w+')
workbench /files -F form_key="$key" -F author="credit desk" -F files=@saldo_2026-11.csv
workbench /companies/CZ/99000054/override -d form_key="$key" -d author="credit desk" -d rating=7 -d note="until the capital is paid in"
until workbench /progress | grep -q '"pending":0'; do sleep 1; done

bonita fit --as-of 2026-09-30 --method scorecard
bonita run inbox --direct
bonita backtest --as-of 2026-09-30 --horizon 1
rm -rf data/run.holder data/logs
tar --create --xz --owner 0 --group 0 --file "$target" data
