"""Says, for each request in the argument, whether oauthlib accepts its OAuth 1.0a signature."""

import json
import sys

from oauthlib.common import Request
from oauthlib.oauth1.rfc5849 import signature

VERIFIERS = {
    "HMAC-SHA1": signature.verify_hmac_sha1,
    "HMAC-SHA256": signature.verify_hmac_sha256,
    "HMAC-SHA512": signature.verify_hmac_sha512,
}


def is_accepted(sent, client_secret, token_secret):
    request = Request(sent["url"], sent["method"], sent["form"], sent["headers"])
    pairs = signature.collect_parameters(
        request.uri_query, request.body, request.headers, exclude_oauth_signature=False
    )
    request.signature = dict(pairs)["oauth_signature"]
    request.params = [pair for pair in pairs if pair[0] != "oauth_signature"]
    return VERIFIERS[dict(pairs)["oauth_signature_method"]](request, client_secret, token_secret)


given = json.loads(sys.argv[1])
print(json.dumps([is_accepted(sent, *given["secrets"]) for sent in given["requests"]]))
