#!/usr/bin/env bash
# Remakes docs/images from the demo, in Russian at 1366x768. Clicks are by position: look at the pictures afterwards.
set -euo pipefail
cd "$(dirname "$0")/.."
. packaging/common.sh
cargo build --locked --bin meterbench
start_display
data=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$data"' EXIT
echo '(version: 1, look: Light, port: (port: "COM4"))' > "$data/preferences.ron"
"$TARGET_DIR/debug/meterbench" --demo --lang ru --data-dir "$data" &
xdotool search --sync --onlyvisible --name Meterbench >/dev/null
# The overview's tiles need this time to draw their lines.
sleep 40

click() { xdotool mousemove "$1" "$2" sleep 0.3 click 1 sleep 1; }
key() { xdotool key "$1" sleep 1; }
enter() { click "$1" "$2"; key ctrl+a; xdotool type --delay 60 "$3"; }
picture() {
    xdotool mousemove 1000 758 sleep 1
    import -window root -strip -dither None -colors 256 "png8:docs/images/$1.png"
}

mkdir -p docs/images
picture overview
key ctrl+3
key ctrl+8
sleep 8
picture commissioning
key ctrl+9
picture site
key ctrl+5
click 490 128
click 350 155
sleep 20
picture archives
key ctrl+2
enter 800 339 2,5
enter 800 417 0
key ctrl+Return
picture review
key Escape
click 530 720
key ctrl+6
click 400 275
picture verification
sleep 10
key ctrl+3
picture plot
