"""The jobs of a study: proposing trials, and estimating its front."""

from functools import partial

from sitewright.studies.findings import findings
from sitewright.studies.proposals import propose
from sitewright_service.store import studies, trials
from sitewright_workers.attempt import Attempt, Product

# Those who asked for more get some soon, and other studies get their turn.
_AT_ONCE = 8


def make_proposals(attempt: Attempt) -> Product:
    db, claim = attempt.db, attempt.claim
    study, numbers = studies.load(db, claim.owner, claim.study_id), trials.asked(db, claim.study_id, _AT_ONCE)
    proposals = dict(zip(numbers, propose(study, trials.known(db, claim.study_id), numbers), strict=True))
    return Product(partial(trials.fill, claim=claim, proposals=proposals))


def estimate_front(attempt: Attempt) -> Product:
    db, claim = attempt.db, attempt.claim
    study, revision = studies.load(db, claim.owner, claim.study_id), studies.revision(db, claim.study_id)
    found = findings(study, trials.known(db, claim.study_id)) | {"revision": revision}
    return Product(partial(studies.keep_findings, claim=claim, found=found))
