"""Drives Culvert with Truto's own SDK, and prints what each call gave."""

import asyncio
import json
import sys

from truto_python_sdk import TrutoApi


async def main(url, token):
    truto = TrutoApi(token=token, base_url=url)
    await truto.ping()
    new = {"integration_name": "blog", "tenant_id": "t1", "context": {}}
    account = await truto.integrated_accounts._import(new)
    granted = await truto.integrated_accounts.create_integrated_account_token(account["id"])

    def query(**more):
        return {"integrated_account_id": account["id"], **more}

    proxy, unified = truto.proxy_api, truto.unified_api
    narrow = TrutoApi(token=granted["integrated_account_token"], base_url=url + "/")
    seen = {
        "accounts": await truto.integrated_accounts.list(tenant_id="t1").to_array(),
        "all": await proxy.list("posts", query(limit=7)).to_array(),
        "filtered": await unified.list("cms", "articles", query(limit=2, id=[3, 4, 20])).to_array(),
        "one": await narrow.proxy_api.get("posts", "5", {}),
        "created": await proxy.create("posts", {"title": "Zoë"}, query()),
        "updated": await proxy.update("posts", "24", {"draft": True}, query()),
        "mapped": await unified.create("cms", "articles", {"headline": "New"}, query()),
        "remapped": await unified.update("cms", "articles", "25", {"headline": "Newer"}, query()),
        "deleted": await proxy.delete("posts", "1", query()),
        "custom": await truto.custom_api.get("posts/2", **query()),
    }
    print(json.dumps(seen))


asyncio.run(main(**json.loads(sys.argv[1])))
