"""Uses the SDKs for Python, each with only its address and key changed, and prints the outcome."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import anthropic
import github
import notion_client
import simple_salesforce
import slack_sdk
import stripe
from notion_client.helpers import iterate_paginated_api

GIVEN = json.loads(sys.argv[1])
ORIGIN = GIVEN["origin"]
# This SDK trusts only the authorities in a file of its own.
stripe.ca_bundle_path = os.environ["SSL_CERT_FILE"]


def with_stripe(token):
    customers = stripe.StripeClient(token, base_addresses={"api": ORIGIN}).v1.customers
    return (
        lambda name: customers.create({"name": name}),
        lambda: [it.name for it in customers.list({"limit": 2}).auto_paging_iter()],
    )


def with_notion(token):
    notion = notion_client.Client(auth=token, base_url=ORIGIN)
    return (
        lambda name: notion.pages.create(parent={"page_id": "1"}, properties={"name": name}),
        lambda: [it["properties"]["name"] for it in iterate_paginated_api(notion.search)],
    )


def with_anthropic(token):
    batches = anthropic.Anthropic(api_key=token, base_url=ORIGIN).messages.batches
    params = {"model": "any", "max_tokens": 1, "messages": []}
    return (
        lambda name: batches.create(requests=[{"custom_id": name, "params": params}]),
        lambda: [it.results_url for it in batches.list(limit=2)],
    )


def with_salesforce(token):
    org = simple_salesforce.Salesforce(instance=GIVEN["listener"], session_id=token)
    return (
        lambda name: org.Contact.create({"LastName": name}),
        lambda: [it["LastName"] for it in org.query_all_iter("SELECT LastName FROM Contact")],
    )


def github_repository(token):
    pace = {"per_page": 2, "seconds_between_requests": 0, "seconds_between_writes": 0}
    client = github.Github(auth=github.Auth.Token(token), base_url=ORIGIN, lazy=True, **pace)
    return client.get_repo("ann/python")


def with_github(token):
    repository = github_repository(token)
    return repository.create_issue, lambda: [it.title for it in repository.get_issues()]


def with_slack(token):
    slack = slack_sdk.WebClient(token, base_url=f"{ORIGIN}/api/")
    return (
        lambda name: slack.conversations_create(name=name),
        lambda: [
            it["name"] for page in slack.conversations_list(limit=2) for it in page["channels"]
        ],
    )


SDKS = {
    "stripe for Python": with_stripe,
    "notion-client": with_notion,
    "anthropic": with_anthropic,
    "simple-salesforce": with_salesforce,
    "PyGithub": with_github,
    "slack_sdk": with_slack,
}


def use(sdk):
    create, _ = SDKS[sdk](GIVEN["tokens"][sdk]["write"])
    create_as_reader, list_as_reader = SDKS[sdk](GIVEN["tokens"][sdk]["read"])
    for name in GIVEN["names"]:
        create(name)
    refusal = ""
    try:
        create_as_reader("fox")
    except Exception as error:  # noqa: BLE001, since each SDK has errors of its own
        refusal = f"{error} {vars(error)}"
    return sdk, {"refusal": refusal, "listed": list_as_reader()}


def use_body_links():
    repository, refused = github_repository(GIVEN["tokens"]["PyGithub"]["write"]), None
    try:
        repository.get_issues()[0].edit(body="by link")
    except AssertionError as error:
        refused = str(error)
    repository.get_issue(1).edit(body="by name")
    return {"refused": refused, "edited": repository.get_issue(1).body}


with ThreadPoolExecutor() as pool:
    outcomes = dict(pool.map(use, SDKS))
print(json.dumps({**outcomes, "body_links": use_body_links()}))
