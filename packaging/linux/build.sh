#!/usr/bin/env bash
# Builds dist/meterbench_VERSION_ARCH.deb.
set -euo pipefail
cd "$(dirname "$0")/../.."
. packaging/common.sh
need build-essential dpkg-dev
umask 022

cargo build --release --locked
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
share=$root/usr/share
install -D -t "$root/usr/bin" "$TARGET_DIR"/release/meterbench{,-cli}
install -D -m 644 -t "$share/applications" packaging/linux/meterbench.desktop
install -D -m 644 -t "$share/icons/hicolor/scalable/apps" assets/icon/meterbench.svg
install -D -m 644 -t "$share/icons/hicolor/128x128/apps" assets/icon/meterbench.png
install -d "$share/doc/meterbench" "$root/DEBIAN"
write_documents "$(rustc --print host-tuple)" "$share/doc/meterbench"

completions() {
    "$root/usr/bin/meterbench-cli" completions "$1" --data-dir "$TARGET_DIR/packaging-data" | install -D -m 644 /dev/stdin "$share/$2"
}
completions bash bash-completion/completions/meterbench-cli
completions zsh zsh/vendor-completions/_meterbench-cli
completions fish fish/vendor_completions.d/meterbench-cli.fish

# The window's libraries are loaded at run time, so no tool can list them from the program.
arch=$(dpkg --print-architecture)
cat > "$root/DEBIAN/control" <<EOF
Package: meterbench
Version: $VERSION
Architecture: $arch
Maintainer: Meterbench maintainers
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: libc6 (>= $(getconf GNU_LIBC_VERSION | cut -d ' ' -f 2)), libgcc-s1, libgl1, libegl1, libxkbcommon-x11-0, libxcursor1, libxi6, libxrandr2
Recommends: libgl1-mesa-dri, xdg-desktop-portal | zenity
Section: electronics
Priority: optional
Description: configurator for Russian Modbus metering devices
 Finds, sets up, backs up and verifies metering devices, and reads their
 archives, in a window or from the command line.
EOF
mkdir -p dist
dpkg-deb --root-owner-group --build "$root" "dist/meterbench_${VERSION}_$arch.deb"
