# Shared by the packaging scripts and CI, which source it from the project's root. They are written for Debian 12.

VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
WINDOWS=x86_64-pc-windows-gnu

# Installs those of these Debian packages that are missing.
need() {
    local missing=() package sudo=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Runs cargo for Windows. Where rustup cannot add the target, Debian's Rust builds the standard library from source.
windows_cargo() {
    need gcc-mingw-w64-x86-64
    if rustup target list --installed 2>/dev/null | grep -qx $WINDOWS || timeout 300 rustup target add $WINDOWS; then
        cargo "$@" --target $WINDOWS
    else
        need rustc-web cargo-web rust-web-src
        RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo "$@" --target $WINDOWS -Zbuild-std=std,panic_unwind
    fi
}

# Writes the user guide and the licence notices of a target's crates into a folder.
write_documents() {
    need python3 python3-markdown
    /usr/bin/python3 packaging/guide.py > "$2/guide.html"
    /usr/bin/python3 packaging/notices.py "$1" > "$2/THIRD-PARTY-NOTICES.txt"
}

# Starts a 1366x768 display with a window manager, for as long as the script runs.
start_display() {
    need xvfb openbox xdotool imagemagick libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libgl1 libegl1 libgl1-mesa-dri
    local number
    read -r number < <(Xvfb -displayfd 1 -screen 0 1366x768x24 -nolisten tcp -terminate 2>/dev/null)
    export DISPLAY=:$number
    openbox 2>/dev/null &
    sleep 1
}
