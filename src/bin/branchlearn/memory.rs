//! How much memory a run may take.

use std::fs::read_to_string;

/// Where the system does not say what it has.
const FALLBACK: u64 = 4 << 30;

/// Three quarters of what the machine, or the container or job, has.
pub fn default_limit() -> u64 {
    let number_after = |file: &str, key: &str| {
        read_to_string(file).ok()?.split_once(key)?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group_limits = groups.lines().flat_map(|line| {
        let (root, file, path) = match (line.strip_prefix("0::"), line.split_once(":memory:")) {
            (Some(path), _) => ("/sys/fs/cgroup", "memory.max", path),
            (_, Some((_, path))) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", path),
            _ => return Vec::new(),
        };
        std::path::Path::new(path)
            .ancestors()
            .map(|group| number_after(&format!("{root}{}/{file}", group.display()), ""))
            .collect()
    });
    let machine = number_after("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes << 10);
    // Address space runs well ahead of resident memory.
    let address_space = number_after("/proc/self/limits", "Max address space").map(|bytes| bytes / 2);
    group_limits.chain([machine, address_space]).flatten().min().map_or(FALLBACK, |bytes| bytes / 4 * 3)
}

/// Has glibc grow this thread's heap in one step. It would otherwise make a system call for each page or
/// two, and give pages back that it soon needs again: a tenth of the time of a small run. Freeing a
/// block of the first size makes it serve smaller ones from the heap. Neither block is ever touched.
pub fn reserve_heap() {
    for megabytes in [8, 7] {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(megabytes << 20)));
    }
}

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64)
}

/// A number of megabytes, or a size with a unit: `500M`, `2GB`, `1.5GiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.to_uppercase().as_str() {
        "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "" | "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(format!("`{unit}` is not a unit: use K, M, G or T")),
    };
    let number =
        number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).ok_or("expected a size such as 500M or 2G")?;
    Ok((number * (1u64 << shift) as f64) as u64)
}
