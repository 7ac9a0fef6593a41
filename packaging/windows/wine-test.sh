#!/usr/bin/env bash
# Tries what build.sh left in dist/ under Wine, against a simulated АДИ on a pseudo-terminal that Wine sees as COM12.
# A picture of the window is left in dist/wine-window.png.
set -euo pipefail
cd "$(dirname "$0")/../.."
. packaging/common.sh
need wine wine64 socat unzip gcc-mingw-w64-x86-64
cargo build --locked --bin meterbench-cli

work=$(mktemp -d)
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=" LC_ALL=C.UTF-8
trap 'wineserver -k || true; kill $(jobs -p) 2>/dev/null; sleep 1; rm -rf "$work"' EXIT
step() { echo "== $*"; }
until_true() { for _ in $(seq 120); do "$@" && return; sleep 0.5; done; echo "Never true: $*" >&2; return 1; }
start_display

socat pty,raw,echo=0,link="$work/device" pty,raw,echo=0,link="$work/computer" &
until_true test -e "$work/computer"
"$TARGET_DIR/debug/meterbench-cli" simulate adi --port "$work/device" --unlocked --data-dir "$work/simulator" &

step "Preparing Wine"
wineboot -i 2>/dev/null
x86_64-w64-mingw32-gcc -shared -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" packaging/windows/wine-prng.c
wine reg add 'HKLM\Software\Wine\Ports' /v COM12 /d "$(readlink "$work/computer")" /f >/dev/null 2>&1
wineserver -w

step "Installing"
wine "dist/meterbench-$VERSION-windows-setup.exe" /S 2>/dev/null
user=$WINEPREFIX/drive_c/users/$(id -un)
installed=$user/AppData/Local/Programs/Meterbench
test -f "$installed/guide.html" -a -f "$installed/THIRD-PARTY-NOTICES.txt"
test "$(find "$user" -name 'Meterbench.lnk' | wc -l)" -ge 1
cli() { wine "$installed/meterbench-cli.exe" "$@" --port COM12 --lang ru 2>"$work/errors" || { cat "$work/errors" >&2; return 1; }; }

step "Reading, writing and downloading through COM12"
cli read v1_weight | grep 'Вес импульса V1 *10 л/имп'
cli write v1_weight=2,5 --yes | grep 'записано и проверено'
mkdir "$WINEPREFIX/drive_c/Мои объекты"
cli archive monthly --out 'C:\Мои объекты\архив за год.csv'
grep -c '^01\.' "$WINEPREFIX/drive_c/Мои объекты/архив за год.csv"

step "A port in lower case, JSON in ASCII, and CSV for Excel"
wine "$installed/meterbench-cli.exe" read v1_weight --port com12 --lang ru --json 2>/dev/null >"$work/read.json"
grep -q '\\u0412' "$work/read.json"
if LC_ALL=C grep -qP '[\x80-\xFF]' "$work/read.json"; then exit 1; fi
cli watch firmware --count 1 --excel --out 'C:\Мои объекты\версия.csv'
grep '"=""[0-9.]*"""' "$WINEPREFIX/drive_c/Мои объекты/версия.csv"

step "Waiting on a socket, with a server that closes after each reply or goes mute"
for fault in close mute=10; do
    "$TARGET_DIR/debug/meterbench-cli" simulate adi --listen 127.0.0.1:0 --json --unlocked --faults "$fault" \
        --data-dir "$work/simulator" >"$work/$fault.json" &
    until_true grep -q place "$work/$fault.json"
    server=$(grep -o '127\.0\.0\.1:[0-9]*' "$work/$fault.json")
    wine "$installed/meterbench-cli.exe" read --device adi --tcp "$server" --retries 6 2>/dev/null | grep v1_weight
done

step "A file that another program has open is named as such"
wine "$installed/meterbench-cli.exe" archive monthly --demo --device adi --out 'C:\held.csv' 2>/dev/null
(sleep 20 | wine cmd /c 'pause >>C:\held.csv' 2>/dev/null) &
sleep 5
if cli archive monthly --out 'C:\held.csv'; then exit 1; fi
grep 'открыт в другой программе' "$work/errors"

step "Opening the window"
wine "$installed/meterbench.exe" --demo --lang ru 2>/dev/null &
until_true grep 'draws with' "$user/AppData/Local/meterbench/meterbench.log"
sleep 5
import -window root dist/wine-window.png

step "The installer does not replace a running program"
if wine "dist/meterbench-$VERSION-windows-setup.exe" /S 2>/dev/null; then exit 1; fi
wineserver -k
wineserver -w

step "The portable copy keeps its data beside itself"
unzip -q "dist/meterbench-$VERSION-windows-portable.zip" -d "$WINEPREFIX/drive_c/Мои объекты"
wine 'C:\Мои объекты\Meterbench\meterbench-cli.exe' archive events --port COM12 >/dev/null 2>&1
test -f "$WINEPREFIX/drive_c/Мои объекты/Meterbench/meterbench-data/meterbench.sqlite"

step "Uninstalling"
wine "$installed/uninstall.exe" /S 2>/dev/null
until_true test ! -e "$installed"
test -z "$(find "$user" -name 'Meterbench*.lnk')"
test -f "$user/AppData/Local/meterbench/meterbench.sqlite"
echo "All steps passed under $(wine --version 2>/dev/null)."
