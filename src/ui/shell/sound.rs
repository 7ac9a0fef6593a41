//! Plays the alarm sound with the system's own means.

use std::sync::atomic::{AtomicBool, Ordering};

/// Returns at once. The call is ignored while an earlier sound is still playing.
pub fn play() {
    static SOUNDING: AtomicBool = AtomicBool::new(false);
    if !SOUNDING.swap(true, Ordering::Relaxed) {
        std::thread::spawn(|| {
            sound();
            SOUNDING.store(false, Ordering::Relaxed);
        });
    }
}

#[cfg(windows)]
fn sound() {
    const MB_ICONERROR: u32 = 0x10;
    // SAFETY: this is the function's documented signature, and it takes any number.
    #[link(name = "user32")]
    unsafe extern "system" {
        safe fn MessageBeep(kind: u32) -> i32;
    }
    MessageBeep(MB_ICONERROR);
}

#[cfg(not(windows))]
fn sound() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    use std::time::Duration;

    const THEME_SOUND: &str = "/usr/share/sounds/freedesktop/stereo/dialog-warning.oga";
    const PLAYERS: [(&str, &str); 4] = [
        ("canberra-gtk-play", "--id=dialog-warning"),
        ("paplay", THEME_SOUND),
        ("pw-play", THEME_SOUND),
        ("afplay", "/System/Library/Sounds/Sosumi.aiff"),
    ];
    let plays = |(program, argument)| {
        let mut command = Command::new(program);
        command.arg(argument).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let Ok(mut player) = command.spawn() else { return false };
        for _ in 0..50 {
            if let Ok(Some(status)) = player.try_wait() {
                return status.success();
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        _ = player.kill().and_then(|()| player.wait());
        false
    };
    if !PLAYERS.into_iter().any(plays) {
        _ = std::io::stderr().write_all(b"\x07");
    }
}
