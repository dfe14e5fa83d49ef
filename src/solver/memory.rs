//! The memory that this process holds, where the system says.

fn status_mib(field: &str) -> Option<f64> {
    field_mib("/proc/self/status", field)
}

fn field_mib(file: &str, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(file).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix(field))?.trim().strip_suffix("kB")?;
    Some(kib.trim().parse::<f64>().ok()? / 1024.0)
}

pub(crate) fn resident_mib() -> Option<f64> {
    status_mib("VmRSS:")
}

pub(super) fn peak_mib() -> Option<f64> {
    status_mib("VmHWM:")
}

/// What the machine has free, within the limits of the process's control groups: those of a
/// container or of a cluster job.
pub(super) fn available_mib() -> Option<f64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default());
    let limits = group.ancestors().filter_map(|group| {
        let bytes = std::fs::read_to_string(format!("/sys/fs/cgroup/{}/memory.max", group.display())).ok()?;
        Some(bytes.trim().parse::<f64>().ok()? / (1024.0 * 1024.0))
    });
    limits.chain(field_mib("/proc/meminfo", "MemAvailable:")).reduce(f64::min)
}
