//! How much memory is left, and an allocator that does not abort when there is none.
//!
//! Under `ulimit -v` the system refuses an allocation, and Rust would abort. In a container it
//! grants the allocation, and kills the process later. [`Guarded`] turns both into a refusal that
//! the program hears of. [`prefetch`] is a hint to the cache.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fs::read_to_string;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What is kept free under a container's limit, for all that is not counted here.
const MARGIN: u64 = 32 << 20;
/// Smaller allocations are never weighed against a container's limit.
const LARGE: usize = 1 << 18;
/// The container is asked each time that large allocations add up to this.
const CHECK_EVERY: usize = 16 << 20;

static UNCHECKED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Whether the code that is allocating can take a refusal.
    static FALLIBLE: Cell<bool> = const { Cell::new(false) };
}

/// The bytes that this process may still take, under its own limits and its container's.
/// `None` if it has no limit, or the system does not tell.
pub fn room() -> Option<u64> {
    let root = Path::new("/");
    process_room(root).into_iter().chain(container_room(root)).min()
}

/// The number that follows `key` on a line of `text`.
fn value(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

fn process_room(root: &Path) -> Option<u64> {
    let read = |name: &str| read_to_string(root.join("proc/self").join(name)).ok();
    let (limits, status) = (read("limits")?, read("status")?);
    let left =
        |(limit, used)| Some(value(&limits, limit)?.saturating_sub(1024 * value(&status, used)?));
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .flat_map(left)
        .min()
}

/// Docker limits the top control group that a process sees, and a cluster's scheduler a lower one.
/// Cached files do not count as used, since the system drops them before it kills anything.
fn container_room(root: &Path) -> Option<u64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let room_in = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (top, limit, used) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max", "anon "),
            "memory" => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let left = |group: &Path| {
            let read = |name| read_to_string(root.join(top).join(group).join(name)).ok();
            // The first version of control groups writes "no limit" as a huge number.
            let limit = value(&read(limit)?, "").filter(|&limit| limit < 1 << 60)?;
            Some(limit.saturating_sub(value(&read("memory.stat")?, used)? + MARGIN))
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(left).min()
    };
    groups.lines().filter_map(room_in).min()
}

fn container_allows(bytes: usize) -> bool {
    if bytes < LARGE || UNCHECKED.fetch_add(bytes, Relaxed).saturating_add(bytes) < CHECK_EVERY {
        return true;
    }
    UNCHECKED.store(0, Relaxed);
    // This allocates too, but nothing large.
    container_room(Path::new("/")).is_none_or(|room| bytes as u64 <= room)
}

/// The memory has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Makes room for `more` values, or fails and leaves the vector as it was.
#[inline]
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<(), Exhausted> {
    if values.capacity() - values.len() >= more {
        return Ok(());
    }
    FALLIBLE.set(true);
    // A smaller step may fit where doubling does not.
    let outcome =
        values.try_reserve(more).or_else(|_| values.try_reserve_exact(more.max(values.len() / 8)));
    FALLIBLE.set(false);
    outcome.or(Err(Exhausted))
}

/// The system's allocator, within a container's limit. Outside [`reserve`], a refusal calls the
/// function with the size that was asked for; if that returns, the allocation is tried once more.
pub struct Guarded(pub fn(usize));

impl Guarded {
    #[inline]
    fn attempt(&self, bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        let block = if container_allows(bytes) { allocate() } else { std::ptr::null_mut() };
        if !block.is_null() || FALLIBLE.get() {
            return block;
        }
        self.0(bytes);
        allocate()
    }
}

// SAFETY: every block comes from `System` and goes back to it, with the caller's own arguments.
unsafe impl GlobalAlloc for Guarded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.attempt(layout.size(), || System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.attempt(layout.size(), || System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.attempt(size.saturating_sub(layout.size()), || System.realloc(block, layout, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        System.dealloc(block, layout)
    }
}

/// Asks the processor to bring the item `ahead` places after `item` into its cache. There need not
/// be such an item.
#[inline(always)]
pub fn prefetch<T>(item: &T, ahead: usize) {
    const LINE: usize = 64;
    let start = std::ptr::from_ref(item).wrapping_add(ahead).cast::<i8>();
    for _line in (0..size_of::<T>()).step_by(LINE).map(|offset| start.wrapping_add(offset)) {
        // SAFETY: a prefetch is a hint that reads nothing and never faults, and x86-64 has SSE.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_line)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(
        name: &str,
        files: &[(&str, &str)],
        room: fn(&Path) -> Option<u64>,
    ) -> Option<u64> {
        let root = std::env::temp_dir().join(format!("{name}-{}", std::process::id()));
        for (path, text) in files {
            std::fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            std::fs::write(root.join(path), text).unwrap();
        }
        let found = room(&root);
        std::fs::remove_dir_all(root).unwrap();
        found
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let second = [
            ("proc/self/cgroup", "0::/slurm/job/step\n"),
            ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "900000000\n"),
            ("sys/fs/cgroup/slurm/job/memory.stat", "anon_thp 7\nanon 100000000\nfile 5\n"),
            ("sys/fs/cgroup/memory.max", "5000000000\n"),
            ("sys/fs/cgroup/memory.stat", "anon 200000000\n"),
        ];
        assert_eq!(room_with("second", &second, container_room), Some(800_000_000 - MARGIN));
        let first = [
            ("proc/self/cgroup", "5:cpu:/docker/a\n4:memory:/docker/a\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "500000000\n"),
            ("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 100000000\n"),
        ];
        assert_eq!(room_with("first", &first, container_room), Some(400_000_000 - MARGIN));
        assert_eq!(room_with("none", &second[..2], container_room), None);
    }

    #[test]
    fn ulimit_leaves_what_is_not_mapped() {
        let files = [
            (
                "proc/self/limits",
                "Max data size  unlimited\nMax address space  3072  9999  bytes\n",
            ),
            ("proc/self/status", "VmSize:\t 2 kB\nVmData:\t 1 kB\n"),
        ];
        assert_eq!(room_with("ulimit", &files, process_room), Some(1024));
    }

    #[test]
    fn an_impossible_reserve_fails_and_keeps_the_values() {
        let mut values = vec![1u8, 2];
        assert_eq!(reserve(&mut values, usize::MAX / 4), Err(Exhausted));
        assert_eq!(values, [1, 2]);
    }
}
