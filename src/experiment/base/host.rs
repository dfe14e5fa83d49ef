//! What the operating system says of this machine and its processes.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;
use std::{env, fs, io, thread};

/// This machine's name.
pub(crate) fn name() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| {
        let mut buffer = [0u8; 256];
        // SAFETY: the call writes at most `buffer.len()` bytes to `buffer`.
        unsafe { libc::gethostname(buffer.as_mut_ptr().cast(), buffer.len()) };
        String::from_utf8_lossy(buffer.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
    });
    &NAME
}

/// The processor's model, where the system tells it.
pub(crate) fn processor() -> Option<String> {
    let lines = io::BufRead::lines(io::BufReader::new(fs::File::open("/proc/cpuinfo").ok()?));
    let line = lines.map_while(Result::ok).find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

/// The cores that this process may use.
pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// A name that processes share only if a process id means the same to each of them. Containers
/// can share a host's name and not its ids.
pub(crate) fn process_space() -> &'static str {
    static SPACE: LazyLock<String> = LazyLock::new(|| {
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
        format!("{} {} {}", name(), boot.trim(), namespace.display())
    });
    &SPACE
}

/// When a living process began, in the kernel's ticks, or 0 where the system does not tell. It
/// tells a process from a later one with the same id.
pub(crate) fn birth_of(pid: u32) -> Option<u64> {
    let Ok(stat) = fs::read_to_string(format!("/proc/{pid}/stat")) else {
        // SAFETY: signal 0 is never delivered; the call only asks whether the process exists.
        let exists = unsafe { libc::kill(libc::pid_t::try_from(pid).ok()?, 0) } == 0;
        return (exists || io::Error::last_os_error().kind() == io::ErrorKind::PermissionDenied).then_some(0);
    };
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|&state| state != "Z" && state != "X")?;
    fields.nth(18)?.parse().ok()
}

/// How long a living process has run, to the second below. It starts `ps`, which every Unix has.
pub(crate) fn age_of(pid: u32) -> Option<Duration> {
    let listed = Command::new("ps").args(["-o", "etime=", "-p", &pid.to_string()]).output().ok()?;
    // The form is [[days-]hours:]minutes:seconds.
    let text = String::from_utf8_lossy(&listed.stdout);
    let parts = text.trim().rsplit([':', '-']).zip([1, 60, 3600, 86_400]);
    parts.map(|(part, unit)| Some(part.parse::<u64>().ok()? * unit)).sum::<Option<u64>>().map(Duration::from_secs)
}

/// A way to start this program again.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) path: PathBuf,
    /// The arguments that come before the command's own, such as an interpreter's script.
    pub(crate) arguments: Vec<OsString>,
}

static INTERPRETED: OnceLock<Program> = OnceLock::new();

impl Program {
    /// This program. On Linux, its path still works after a rebuild has replaced the file.
    pub(crate) fn current() -> Self {
        INTERPRETED.get().cloned().unwrap_or_else(|| Self {
            path: env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into()),
            arguments: Vec::new(),
        })
    }

    /// Makes this the current program, in a process whose executable is an interpreter.
    pub(crate) fn make_current(self) {
        INTERPRETED.get_or_init(|| self);
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.arguments);
        command
    }
}

/// Makes `command` start in a session of its own, where no terminal's signals reach it.
pub(crate) fn in_own_session(command: &mut Command) -> &mut Command {
    // SAFETY: `setsid` is async-signal-safe, and the closure touches no memory.
    unsafe { command.pre_exec(|| if libc::setsid() < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }) }
}
