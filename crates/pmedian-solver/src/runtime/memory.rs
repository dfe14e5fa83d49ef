//! The memory that this process uses and may use, in MiB.
//!
//! The values are read from Linux's `/proc` and control group files, and are `None` where those are missing.

use std::path::Path;

const MIB: f64 = (1u64 << 20) as f64;
/// The share of its obtainable memory that a process may use. The rest is left for ending the solve and writing its result.
const USABLE_SHARE: f64 = 0.9;
/// The share of a machine or a control group that stays free when many processes share it, since they all grow between
/// two readings.
const SHARED_MARGIN: f64 = 1.0 / 32.0;

/// Gives the text of a file of the system.
type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn read_file(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

/// The first word after `name`, on the line of `text` that starts with it, if that is a number.
fn field(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

fn status_mib(name: &str) -> Option<f64> {
    Some(field(&read_file("/proc/self/status".as_ref())?, name)? / 1024.0)
}

/// The resident memory of this process now.
pub fn resident_mib() -> Option<f64> {
    status_mib("VmRSS:")
}

/// The most resident memory that this process has had.
pub(crate) fn peak_mib() -> Option<f64> {
    status_mib("VmHWM:")
}

/// The limit on the address space that `ulimit -v` sets, if there is one.
pub fn address_limit_mib() -> Option<f64> {
    Some(field(&read_file("/proc/self/limits".as_ref())?, "Max address space")? / MIB)
}

/// The most that this process can still allocate and use.
pub(crate) fn available_mib() -> Option<f64> {
    let addresses = address_limit_mib().zip(status_mib("VmSize:")).map(|(limit, size)| limit - size);
    pools(&read_file).into_iter().map(|pool| pool.free).chain(addresses).reduce(f64::min)
}

/// Whether a process that holds `resident`, of which its solve has added `grown`, must stop before it or a neighbour is
/// killed or throttled.
pub(crate) fn is_short(resident: f64, grown: f64) -> bool {
    pools(&read_file).into_iter().any(|pool| pool.is_short(resident, grown))
}

/// The memory of the machine or of a control group, which all of its processes share.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Pool {
    size: f64,
    /// What no process holds. Cached files count as free, because the kernel drops them on demand.
    free: f64,
}

impl Pool {
    /// A solve that has added less than is still free always goes on, however full other work has made the pool.
    fn is_short(self, resident: f64, grown: f64) -> bool {
        let margin = (resident * (1.0 / USABLE_SHARE - 1.0)).max(self.size * SHARED_MARGIN);
        self.free <= margin.min(grown)
    }
}

/// Where one version of control groups keeps its figures.
struct Hierarchy {
    /// The controller that /proc/self/cgroup lists for it.
    controller: &'static str,
    root: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` that count what the kernel can drop.
    caches: &'static [&'static str],
}

const HIERARCHIES: [Hierarchy; 2] = [
    // Version 2 kills a process at `memory.max`, and throttles the whole group from `memory.high`.
    Hierarchy {
        controller: "",
        root: "/sys/fs/cgroup",
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        caches: &["active_file ", "inactive_file ", "slab_reclaimable "],
    },
    Hierarchy {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        caches: &["total_active_file ", "total_inactive_file "],
    },
];

impl Hierarchy {
    /// The process's group, from the text of /proc/self/cgroup, whose lines are `id:controllers:/path`.
    fn group_in<'a>(&self, memberships: &'a str) -> Option<&'a Path> {
        memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
            controllers.split(',').any(|controller| controller == self.controller).then_some(Path::new(path))
        })
    }

    /// The pool of `group`, if it has a limit.
    fn pool(&self, group: &Path, read: Read) -> Option<Pool> {
        let text = |file: &str| read(&Path::new(self.root).join(group).join(file));
        let limit = self.limits.iter().filter_map(|file| field(&text(file)?, "")).reduce(f64::min)?;
        let (usage, statistics) = (field(&text(self.usage)?, "")?, text("memory.stat").unwrap_or_default());
        let cached: f64 = self.caches.iter().filter_map(|name| field(&statistics, name)).sum();
        Some(Pool { size: limit / MIB, free: (limit - usage + cached).clamp(0.0, limit) / MIB })
    }
}

/// The machine, and each limited control group above the process, as a container or a cluster job sets.
fn pools(read: Read) -> Vec<Pool> {
    let machine = read("/proc/meminfo".as_ref()).and_then(|text| {
        Some(Pool { size: field(&text, "MemTotal:")? / 1024.0, free: field(&text, "MemAvailable:")? / 1024.0 })
    });
    let memberships = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
    // A container may see only its own group, at the root, so every ancestor is tried.
    let groups = HIERARCHIES.iter().flat_map(|hierarchy| {
        let ancestors = hierarchy.group_in(&memberships).into_iter().flat_map(Path::ancestors);
        ancestors.filter_map(move |group| hierarchy.pool(group, read))
    });
    // Version 1 writes a huge number where there is no limit.
    groups.filter(|group| machine.is_none_or(|machine| group.size < machine.size)).chain(machine).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The groups' pools on a machine of 1 TiB with these files. A number that ends in M is written out in bytes.
    fn groups(memberships: &str, files: &[(&str, &str)]) -> Vec<Pool> {
        let read = |path: &Path| match path.to_str()? {
            "/proc/self/cgroup" => Some(memberships.to_owned()),
            "/proc/meminfo" => Some("MemTotal: 1073741824 kB\nMemAvailable: 1024 kB\n".to_owned()),
            _ => {
                let (_, text) = files.iter().find(|(name, _)| Path::new("/sys/fs/cgroup").join(name) == path)?;
                let bytes =
                    |word: &str| Some(format!("{}\n", word.trim().strip_suffix('M')?.parse::<u64>().ok()? << 20));
                Some(text.split_inclusive([' ', '\n']).map(|word| bytes(word).unwrap_or(word.to_owned())).collect())
            }
        };
        let mut pools = pools(&read);
        assert_eq!(pools.pop(), Some(Pool { size: 1048576.0, free: 1.0 }));
        pools
    }

    #[test]
    fn version_2_is_limited_by_the_lower_of_max_and_high_in_any_ancestor() {
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/step/memory.current", "10M"),
            ("job/memory.max", "1000M"),
            ("job/memory.high", "800M"),
            ("job/memory.current", "700M"),
            ("job/memory.stat", "anon 500M\nfile 200M\ninactive_file 150M\nactive_file 30M\n"),
        ];
        assert_eq!(groups("0::/job/step\n", &files), [Pool { size: 800.0, free: 280.0 }]);
    }

    #[test]
    fn version_1_is_read_for_a_job_and_for_a_container_that_sees_only_its_own_group() {
        let memberships = "7:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/\n";
        let job = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/memory.usage_in_bytes", "9000M"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "512M"),
            ("memory/slurm/job_7/memory.usage_in_bytes", "112M"),
            ("memory/slurm/job_7/memory.stat", "inactive_file 1M\ntotal_inactive_file 12M\n"),
        ];
        assert_eq!(groups(memberships, &job), [Pool { size: 512.0, free: 412.0 }]);
        let container = [("memory/memory.limit_in_bytes", "256M"), ("memory/memory.usage_in_bytes", "56M")];
        assert_eq!(groups(memberships, &container), [Pool { size: 256.0, free: 200.0 }]);
    }

    #[test]
    fn workers_stop_before_they_fill_their_pool_together() {
        let stop_at = |workers: f64| {
            let is_short = |&each: &f64| Pool { size: 3200.0, free: 3200.0 - workers * each }.is_short(each, each);
            (1..3200).map(|each| f64::from(each) + 0.5).find(is_short).unwrap()
        };
        assert_eq!([1.0, 2.0, 16.0].map(stop_at), [2880.5, 1516.5, 194.5]);
    }

    #[test]
    fn a_small_solve_goes_on_in_a_process_that_holds_most_of_the_machine() {
        let pool = Pool { size: 16_000.0, free: 400.0 };
        assert!(!pool.is_short(15_000.0, 399.0) && pool.is_short(15_000.0, 401.0));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn this_machines_figures_are_found() {
        assert!(resident_mib().unwrap() > 0.0 && available_mib().unwrap() > 0.0 && !is_short(1.0, 1.0));
    }
}
