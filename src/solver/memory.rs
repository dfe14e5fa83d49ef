//! The memory that this process holds, where the system says.

fn status_mib(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix(field))?.trim().strip_suffix("kB")?;
    Some(kib.trim().parse::<f64>().ok()? / 1024.0)
}

pub(super) fn resident_mib() -> Option<f64> {
    status_mib("VmRSS:")
}

pub(super) fn peak_mib() -> Option<f64> {
    status_mib("VmHWM:")
}
