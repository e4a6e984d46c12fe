#!/usr/bin/env bash
# Runs inside the clean root.
set -euo pipefail

apt-get install -y -qq --no-install-recommends git >/dev/null
git clone --quiet file:///given/metergate.git /src
cd /src
time deploy/demo.sh
[[ $1 != readme ]] || time tests/run.sh
cmake --install build/release >/dev/null

cd /
rm -rf /src /given/metergate.git
METERGATE_BIN=/usr/local/bin /given/deploy/demo.sh
