"""Serves Pyslet's OData v2 server behind Flask-WTF's CSRF check, and prints its URL.

The two libraries parse keys, cut pages, and tie a token to its cookie. This file only makes the
check ask and refuse as SAP does. GET /end-sessions makes every session invalid.
"""

import io
import logging
import secrets

from flask import Flask, Response, request
from flask_wtf.csrf import CSRFError, CSRFProtect, generate_csrf
from pyslet.odata2 import memds, metadata, server
from werkzeug.serving import make_server

MODEL = b"""<?xml version="1.0" encoding="utf-8"?>
<edmx:Edmx Version="1.0" xmlns:edmx="http://schemas.microsoft.com/ado/2007/06/edmx"
    xmlns:m="http://schemas.microsoft.com/ado/2007/08/dataservices/metadata">
  <edmx:DataServices m:DataServiceVersion="2.0">
    <Schema Namespace="Staff" xmlns="http://schemas.microsoft.com/ado/2006/04/edm">
      <EntityType Name="User">
        <Key><PropertyRef Name="userId"/></Key>
        <Property Name="userId" Type="Edm.String" Nullable="false"/>
        <Property Name="title" Type="Edm.String"/>
      </EntityType>
      <EntityContainer Name="Company" m:IsDefaultEntityContainer="true">
        <EntitySet Name="User" EntityType="Staff.User"/>
      </EntityContainer>
    </Schema>
  </edmx:DataServices>
</edmx:Edmx>"""

logging.disable(logging.INFO)
app = Flask(__name__)
app.secret_key = secrets.token_bytes()
CSRFProtect(app)
listener = make_server("127.0.0.1", 0, app)
url = f"http://127.0.0.1:{listener.server_port}"

model = metadata.Document()
model.read(io.BytesIO(MODEL))
memds.InMemoryEntityContainer(model.root.DataServices["Staff.Company"])
odata = server.Server(f"{url}/odata/")
odata.set_model(model)
odata.topmax = 4


@app.route("/odata/", methods=["GET"])
@app.route("/odata/<path:_rest>", methods=["GET", "POST", "PUT", "DELETE"])
def serve(_rest=None):
    # Without a length, Pyslet waits for a body until the connection closes.
    environ = {"CONTENT_LENGTH": "0", **request.environ}
    response = Response.from_app(odata, environ, buffered=True)
    if request.headers.get("x-csrf-token") == "Fetch":
        response.headers["x-csrf-token"] = generate_csrf()
    return response


@app.errorhandler(CSRFError)
def refuse(_error):
    return "", 403, {"x-csrf-token": "Required"}


@app.get("/end-sessions")
def end_sessions():
    app.secret_key = secrets.token_bytes()
    return ""


print(url, flush=True)
listener.serve_forever()
