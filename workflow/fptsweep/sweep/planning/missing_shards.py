"""What is on disk before a run, and so what the run has to do."""

from fptsweep.errors import InputError
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import gaps, opened, stored_shards, verify

_MOST_COMPLAINTS = 100


def missing_particles(plan: Plan, layout: Layout) -> dict[str, int]:
    """The particles that each unfinished slice lacks. All bad shards are named at once."""
    stored, complaints = {}, []
    for point in plan.slices_of:
        try:
            stored[point] = stored_shards(layout.samples(point))
        except InputError as error:
            complaints += str(error).splitlines()
        for shard in stored.get(point, []):
            try:
                with opened(shard.path) as file:
                    verify(point, shard, file)
            except InputError as error:
                complaints.append(str(error))
    if complaints:
        hidden = len(complaints) - _MOST_COMPLAINTS
        raise InputError(
            "\n".join(complaints[:_MOST_COMPLAINTS] + [f"And {hidden} more."] * (hidden > 0))
        )
    missing = {
        name: sum(b - a for a, b in gaps(stored[piece.point], piece.first, piece.stop))
        for name, piece in plan.slices.items()
    }
    return {name: count for name, count in missing.items() if count}
