"""The briefing of a workspace's fits, made once however many people open it."""

from collections.abc import Sequence
from datetime import date

from crimeclock.results.fit import Fit
from crimeclock.scoring import Comparison
from crimeclock_frontend.briefing import Shift, briefing
from crimeclock_frontend.lookups.comparisons import Contest, comparison, fingerprint, viewable_fit
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_frontend.lookups.week import reviewing
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.workspace import Workspace

_pages = Cache[bytes](20 * 2**20, len)


def stored_briefing(
    workspace: Workspace, contest: Contest, shift: Shift, save_link: str | None = None
) -> bytes:
    jobs = {viewable_fit(workspace, job_id): workspace.job(job_id) for job_id in contest.fits}
    dataset = workspace.dataset(workspace.job(contest.fits[0]).dataset_id)
    districts = workspace.job_city(contest.fits[0]).districts

    def score(group: Sequence[Fit], baselines: bool) -> Comparison:
        entered = tuple(jobs[fit].id for fit in group)
        return comparison(workspace, Contest(entered, baselines, test=contest.test))

    def write() -> bytes:
        return briefing(
            list(jobs),
            shift,
            districts=districts,
            test=workspace.incidents(contest.test) if contest.test else None,
            streets=dataset_streets(workspace, dataset.id),
            names=[job.name for job in jobs.values()],
            data=[workspace.job_city(job.id) for job in jobs.values()],
            score=score,
            reviewer=lambda fit, district: reviewing(workspace, jobs[fit], district).result(),
            save_link=save_link,
        ).encode()

    setting = workspace.root, hash(districts), dataset.streets, date.today()
    return _pages.get(repr((fingerprint(workspace, contest), setting, shift, save_link)), write)
