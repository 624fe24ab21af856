//! How much memory this process may still take.

use std::fs;
use std::path::Path;

/// The addresses that are taken but not in use: most of the program's code, and of the allocator's last 128 MiB.
const IDLE_ADDRESSES: u64 = 192 << 20;
/// Those of a thread: its stack of 2 MiB, a stack for signals, and their guards.
const THREAD_ADDRESSES: u64 = (2 << 20) + (64 << 10);

/// Some bytes that can be had, and what sets that limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Room {
    pub(crate) bytes: u64,
    pub(crate) limit: &'static str,
}

/// The tightest of the machine's, the cgroup's and `ulimit`'s limits. Only Linux tells them.
pub(crate) fn room() -> Option<Room> {
    room_under(Path::new("/"))
}

/// A limit under which the stacks of so many threads do not fit. Only `ulimit` counts their parts that are never used.
pub(crate) fn too_small_for(threads: usize) -> Option<Room> {
    too_small_under(Path::new("/"), threads)
}

/// Under `ulimit -v`, keeps the C library from reserving 64 MiB of addresses for each thread.
pub(crate) fn spare_addresses() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if number_after(&fs::read_to_string("/proc/self/limits").unwrap_or_default(), "Max address space").is_some() {
        // SAFETY: it takes integers only, and may be called at any time.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

fn room_under(root: &Path) -> Option<Room> {
    let machine = read(root, "proc/meminfo");
    let free = kibibytes(&machine, "MemAvailable:").map(|free| free + kibibytes(&machine, "SwapFree:").unwrap_or(0));
    let of_cgroups = cgroups(&read(root, "proc/self/cgroup"), &root.join("sys/fs/cgroup"));
    let rooms = [(free, "the machine"), (of_cgroups, "the cgroup (a job's or a container's limit)")];
    least(rooms).into_iter().chain(ulimit(root)).min()
}

fn too_small_under(root: &Path, threads: usize) -> Option<Room> {
    ulimit(root).filter(|room| threads as u64 > room.bytes / THREAD_ADDRESSES)
}

/// The tighter of `ulimit`'s two limits.
fn ulimit(root: &Path) -> Option<Room> {
    let (limits, status) = (read(root, "proc/self/limits"), read(root, "proc/self/status"));
    let left = |key, used| Some(number_after(&limits, key)?.saturating_sub(kibibytes(&status, used)?));
    least([
        // The allocator reserves addresses long before it uses them, so their number does not tell what is left.
        (left("Max address space", "VmRSS:").map(|bytes| bytes.saturating_sub(IDLE_ADDRESSES)), "ulimit -v"),
        (left("Max data size", "RssAnon:"), "ulimit -d"),
    ])
}

fn least(rooms: [(Option<u64>, &'static str); 2]) -> Option<Room> {
    rooms.into_iter().filter_map(|(bytes, limit)| Some(Room { bytes: bytes?, limit })).min()
}

fn read(root: &Path, file: &str) -> String {
    fs::read_to_string(root.join(file)).unwrap_or_default()
}

fn kibibytes(text: &str, key: &str) -> Option<u64> {
    number_after(text, key).map(|kibibytes| kibibytes << 10)
}

/// The least room in the process's cgroups and their ancestors. Cached files do not count, since they give way.
fn cgroups(memberships: &str, mount: &Path) -> Option<u64> {
    let of_membership = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit, used) = match controllers {
            "" => (mount.to_owned(), "memory.max", "anon "),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes", "total_rss ")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |file| fs::read_to_string(mount.join(group).join(file)).unwrap_or_default();
            Some(number_after(&read(limit), "")?.saturating_sub(number_after(&read("memory.stat"), used).unwrap_or(0)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    };
    memberships.lines().filter_map(of_membership).min()
}

/// The number that follows `key` at the beginning of a line. `max` and `unlimited` are none.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The library has no unit tests of its own, so `tests/cli` takes this file in.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let with = |files: &[(&str, &str)]| {
            for (file, text) in files {
                fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
                fs::write(root.path().join(file), text).unwrap();
            }
            room_under(root.path()).map(|room| (room.bytes, room.limit.split(" (").next().unwrap()))
        };
        assert_eq!(with(&[]), None);
        let machine = ("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    800 kB\nSwapFree: 200 kB");
        assert_eq!(with(&[machine]), Some((1_024_000, "the machine")));
        let unified = [
            ("proc/self/cgroup", "0::/job/step"),
            ("sys/fs/cgroup/job/step/memory.max", "max"),
            ("sys/fs/cgroup/job/memory.max", "900000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon_thp 7\nanon 100000\nfile 700000"),
        ];
        assert_eq!(with(&unified), Some((800_000, "the cgroup")));
        let old =
            [("proc/self/cgroup", "5:cpu:/a\n4:memory:/b"), ("sys/fs/cgroup/memory/b/memory.limit_in_bytes", "700000")];
        assert_eq!(with(&old), Some((700_000, "the cgroup")));
        let limits = "Max data size   unlimited  unlimited  bytes\nMax address space  201928992  unlimited  bytes";
        let ulimit = [("proc/self/limits", limits), ("proc/self/status", "VmRSS:\t 100 kB")];
        assert_eq!(with(&ulimit), Some((500_000, "ulimit -v")));
        // The cgroup is now the tightest, but the stacks must still fit into the 21 MiB of addresses.
        let wider = ("proc/self/limits", "Max address space  223449088  unlimited  bytes");
        assert_eq!(with(&[wider]), Some((700_000, "the cgroup")));
        assert_eq!([10, 11].map(|threads| too_small_under(root.path(), threads).is_some()), [false, true]);
        assert_eq!(too_small_for(0), None);
        assert_eq!(room().is_some(), cfg!(target_os = "linux"));
    }
}
