#!/bin/sh
# Stands in for relaykit-ns3. The file seed-N beside it, if there is one, is run first for seed N.
for argument; do
    case $argument in --set=seed=*) seed=${argument##*=} ;; esac
done
here=$(dirname "$0")
# shellcheck source=/dev/null
if [ -f "$here/seed-$seed" ]; then . "$here/seed-$seed"; fi
release=3.0
if [ -f "$here/release" ]; then release=$(cat "$here/release"); fi
echo "{\"schema\": 1, \"config\": {\"ns3_version\": \"$release\", \"seed\": $seed}, \"metrics\": {\"relays\": $seed}}"
