//! How much memory this process can take without being killed for it.

/// The limit that was asked for, but never more than is there. By default, half of what is free.
pub fn memory_budget(asked: Option<usize>) -> Option<usize> {
    let Ok(mut system) = sysinfo::System::new() else { return asked };
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let in_container = own_cgroup(&mut system)
        .or_else(|| system.cgroup_limits())
        .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let limits = [Some(system.available_memory()), in_container, address_space()];
    let free = limits.into_iter().flatten().filter(|&bytes| bytes > 0).min();
    let Some(free) = free.map(|free| usize::try_from(free).unwrap_or(usize::MAX)) else { return asked };
    Some(asked.map_or(free / 2, |asked| asked.min(free / 10 * 9)))
}

/// A job on a shared machine has a limit of its own, which the root's does not show.
fn own_cgroup(system: &mut sysinfo::System) -> Option<sysinfo::CGroupLimits> {
    let own = sysinfo::get_current_pid().ok()?;
    let nothing = sysinfo::ProcessRefreshKind::nothing();
    _ = system.refresh_processes_specifics(sysinfo::ProcessesToUpdate::Some(&[own]), false, nothing);
    system.process(own)?.cgroup_limits()
}

/// Half of any `ulimit`, since the allocator and the threads reserve much that they never use.
#[cfg(unix)]
fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data]
        .into_iter()
        .filter_map(|resource| getrlimit(resource).current)
        .min()
        .map(|limit| limit / 2)
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
