//! Detects that the system is about to end the program, in time to lock a device and to end a call.

/// Calls `stop` on another thread when the console is closed, the user logs off or the computer shuts down.
///
/// `stop` must make the program end by itself within a few seconds. Only the first call of this function counts.
pub fn on_termination(stop: impl Fn() + Send + Sync + 'static) {
    platform::listen(Box::new(stop));
}

type Stop = Box<dyn Fn() + Send + Sync>;

#[cfg(unix)]
mod platform {
    use std::sync::Once;

    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::iterator::Signals;

    /// A shell reports this code for a program that SIGTERM has ended.
    const TERMINATED: i32 = 143;

    pub fn listen(stop: super::Stop) {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| {
            let wanted = [SIGTERM, SIGHUP].into_iter().filter(|signal| *signal != SIGHUP || !ignores_hang_up());
            let Ok(mut signals) = Signals::new(wanted) else { return };
            std::thread::spawn(move || {
                for (index, signal) in signals.forever().enumerate() {
                    // A closing terminal may send several hang-ups, so only SIGTERM ends the program at once.
                    if index > 0 && signal == SIGTERM {
                        std::process::exit(TERMINATED);
                    }
                    stop();
                }
            });
        });
    }

    /// Under `nohup` a hang-up is ignored, and must stay so.
    fn ignores_hang_up() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        mask.is_none_or(|mask| mask >> (SIGHUP - 1) & 1 == 1)
    }
}

#[cfg(windows)]
mod platform {
    use std::ptr::{null, null_mut};
    use std::sync::OnceLock;
    use std::time::Duration;

    use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
    use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
    use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
    use windows_sys::Win32::UI::WindowsAndMessaging::{
        CreateWindowExW, DefWindowProcW, DispatchMessageW, GetMessageW, MSG, RegisterClassW, WM_ENDSESSION, WNDCLASSW,
    };
    use windows_sys::core::{BOOL, w};

    /// Windows ends the program as soon as a handler returns, so the handler waits while the work is cleaned up.
    const CLEAN_UP_WAIT: Duration = Duration::from_secs(20);

    static STOP: OnceLock<super::Stop> = OnceLock::new();

    pub fn listen(stop: super::Stop) {
        if STOP.set(stop).is_ok() {
            // SAFETY: the handler is a plain function, which lives as long as the program.
            unsafe { SetConsoleCtrlHandler(Some(on_console_event), 1) };
            std::thread::spawn(run_hidden_window);
        }
    }

    fn stop_and_wait() {
        if let Some(stop) = STOP.get() {
            stop();
            std::thread::sleep(CLEAN_UP_WAIT);
        }
    }

    unsafe extern "system" fn on_console_event(event: u32) -> BOOL {
        if event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT {
            return 0;
        }
        stop_and_wait();
        1
    }

    unsafe extern "system" fn on_message(window: HWND, message: u32, first: WPARAM, second: LPARAM) -> LRESULT {
        if message == WM_ENDSESSION && first != 0 {
            stop_and_wait();
        }
        // SAFETY: the arguments are those that Windows has given.
        unsafe { DefWindowProcW(window, message, first, second) }
    }

    /// A program that has loaded user32.dll is notified of a shutdown only through a window.
    fn run_hidden_window() {
        let name = w!("MeterbenchShutdown");
        // SAFETY: all zeros are valid for both structures, the name is static, and the window stays on this thread.
        unsafe {
            let module = GetModuleHandleW(null());
            let class = WNDCLASSW {
                lpfnWndProc: Some(on_message),
                hInstance: module,
                lpszClassName: name,
                ..std::mem::zeroed()
            };
            RegisterClassW(&class);
            CreateWindowExW(0, name, name, 0, 0, 0, 0, 0, null_mut(), null_mut(), module, null());
            let mut message: MSG = std::mem::zeroed();
            while GetMessageW(&mut message, null_mut(), 0, 0) > 0 {
                DispatchMessageW(&message);
            }
        }
    }
}
