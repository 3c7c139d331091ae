"""The CPU quota of this process's control group, as Docker's --cpus and Kubernetes' limits set it.

The files are those of the Linux kernel's cgroup-v2 and sched-bwc documents.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def cpu_quota(root: Path = Path("/")) -> float:
    """In cores; infinite without one. A group is held to the quotas of all the groups above it too."""
    try:
        return min(map(_quota_of, _group_folders(root)), default=math.inf)
    except (OSError, ValueError):  # not Linux, or a layout that is unknown
        return math.inf


def _group_folders(root: Path) -> Iterator[Path]:
    groups: dict[str, Path] = {}
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        groups |= dict.fromkeys(controllers.split(","), Path(path))
    for line in (root / "proc/self/mountinfo").read_text().splitlines():
        fields = line.split()
        mounted_group, mount_point = fields[3:5]
        kind, options = fields[fields.index("-") + 1], fields[-1]
        is_first_version = kind == "cgroup" and "cpu" in options.split(",")
        group = groups.get("cpu" if is_first_version else "")
        if group is None or not (is_first_version or kind == "cgroup2"):
            continue
        # A container may see its own group at the top of the mount, under the name that it has on the host.
        inner = group.relative_to(mounted_group) if group.is_relative_to(mounted_group) else Path()
        yield from (root / mount_point.lstrip("/") / folder for folder in (inner, *inner.parents))


def _quota_of(folder: Path) -> float:
    for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
        with suppress(OSError):
            quota, period = " ".join((folder / name).read_text() for name in names).split()
            return math.inf if quota in ("max", "-1") else int(quota) / int(period)
    return math.inf
