"""Uses a client that openapi-python-client generated from `genie-access openapi --per-action`."""

import os
from typing import TypeVar
from uuid import UUID

from genie_access_client import AuthenticatedClient, Client, models
from genie_access_client.api.activity import events
from genie_access_client.api.links import create, delete
from genie_access_client.api.visitors import redeem, settle, spend

T = TypeVar("T")

GENIE = UUID(os.environ["GENIE_ID"])
owner = AuthenticatedClient(os.environ["GENIE_URL"], token=os.environ["GENIE_API_KEY"])
visitor = Client(os.environ["GENIE_URL"])


def ok(answer: T | models.Failure | None) -> T:
    """Returns the answer of a call that must have succeeded."""
    assert answer is not None and not isinstance(answer, models.Failure), answer
    return answer


made = create.sync(client=owner, body=models.CreateRequest(id=GENIE, max_uses=1))
grant = ok(made).grant
entry = ok(redeem.sync(client=visitor, body=models.RedeemRequest(token=grant.token)))

spending = models.SpendRequest(id=GENIE, pass_=entry.pass_, amount=4, hold=True)
held = ok(spend.sync(client=owner, body=spending))
assert held.remaining == 6 and isinstance(held.hold_id, UUID)
settling = models.SettleRequest(id=GENIE, hold_id=held.hold_id, amount=3)
assert ok(settle.sync(client=owner, body=settling)).amount == 3

assert ok(delete.sync(client=owner, body=models.DeleteRequest(id=grant.id))).deleted
assert ok(spend.sync(client=owner, body=spending)).reason is models.SpendReason.NO_ACCESS
refused = redeem.sync(client=visitor, body=models.RedeemRequest(token=grant.token))
assert isinstance(refused, models.Failure) and refused.error.code is models.ErrorCode.GENIE_PRIVATE

deleted, redeemed, *_ = ok(events.sync(client=owner, body=models.EventsRequest(id=GENIE))).events
assert isinstance(deleted, models.GrantDeletedEvent) and deleted.data.before.id == grant.id
assert isinstance(redeemed, models.GrantRedeemedEvent) and redeemed.data.after.use_count == 1
