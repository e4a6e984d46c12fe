#!/usr/bin/env bash
# Builds the gateway's and the receiver's Debian packages into build/packages, and runs lintian.
# Usage: deploy/package.sh [amd64|armhf|arm64]   By default, this machine's architecture.
set -euo pipefail
cd "$(dirname "$0")/.."
architecture=${1:-$(dpkg --print-architecture)}

if [[ $architecture == "$(dpkg --print-architecture)" ]]; then
  export BUILD=$PWD/build/release
  deploy/install-packages.sh build packaging
  [[ -e $BUILD/build.ninja ]] || cmake --preset release
  cmake --build --preset release --parallel "$(nproc)" --target programs
else
  export BUILD=$PWD/build/$architecture SYSROOT=$PWD/build/sysroot-$architecture
  toolchains/build.sh "$architecture"
  deploy/install-packages.sh packaging
fi
version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$BUILD/CMakeCache.txt")

stage=build/packages/stage-$architecture
rm -rf "$stage"
mkdir -p "$stage/source/notices"
cp -r deploy/debian deploy/system deploy/broker docs "$stage/source"
for library in libboost1.81-dev libcli11-dev nlohmann-json3-dev; do
  cp "/usr/share/doc/$library/copyright" "$stage/source/notices/${library%-dev}"
done
cat >"$stage/source/debian/changelog" <<END
metergate ($version) unstable; urgency=medium

  * Release $version. The manual in the docs folder describes it.

 -- $(sed -n 's/^Maintainer: //p' deploy/debian/control)  $(git log -1 --format=%cD 2>/dev/null || date -R)
END

if ! (cd "$stage/source" && dpkg-buildpackage --build=binary --host-arch "$architecture" \
  --no-check-builddeps --no-sign) >"$stage/log" 2>&1; then
  cat "$stage/log" >&2
  exit 1
fi
lintian --allow-root --fail-on error "$stage"/*.deb
rm -f build/packages/*_"$architecture".deb
mv "$stage"/*.deb build/packages
rm -r "$stage"
ls build/packages/*_"$architecture".deb
