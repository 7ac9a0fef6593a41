#!/usr/bin/env bash
# Builds the portable zip and the per-user installer into dist/, from Debian.
set -euo pipefail
cd "$(dirname "$0")/../.."
. packaging/common.sh
need nsis zip

windows_cargo build --release --locked
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
files=$stage/Meterbench
mkdir -p "$files" dist
cp "$TARGET_DIR/$WINDOWS"/release/meterbench{,-cli}.exe "$files"
write_documents $WINDOWS "$files"

# The cross-compiler's own libraries are all named lib*.dll, and Windows has none of them.
if x86_64-w64-mingw32-objdump -p "$files"/*.exe | grep -i 'DLL Name: lib'; then
    echo "The programs need a library that Windows does not have." >&2
    exit 1
fi

name=$PWD/dist/meterbench-$VERSION-windows
LC_ALL=C.UTF-8 makensis -V2 -INPUTCHARSET UTF8 -DVERSION="$VERSION" -DFILES="$files" -DICON="$PWD/assets/icon/meterbench.ico" \
    -DOUT="$name-setup.exe" packaging/windows/installer.nsi

mkdir "$files/meterbench-data"
cp packaging/windows/portable.txt "$files/meterbench-data/README.txt"
rm -f "$name-portable.zip"
(cd "$stage" && zip -qr9 "$name-portable.zip" Meterbench)
ls -l "$name"-*
