# Alert rules for Prometheus. They expect a scrape job called `culvert`, with one target for each replica:
#
#   - job_name: culvert
#     authorization: {credentials_file: /run/secrets/culvert_metrics_token}
#     static_configs: [{targets: ["culvert:8080"]}]
groups:
  - name: culvert
    rules:
      - alert: CulvertDown
        expr: up{job="culvert"} == 0 or absent(up{job="culvert"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A replica does not answer. If it exited with 1, search its log for token_lost.
      - alert: CulvertVaultDown
        expr: culvert_vault_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The vault cannot be used, so no token is refreshed. The log's vault_unavailable says why.
      - alert: CulvertVaultUnstable
        expr: increase(culvert_events_total{event="vault_unavailable"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: The vault keeps failing for short times.
      - alert: CulvertTokenUnsaved
        expr: culvert_tokens_unsaved > 0
        labels: {severity: critical}
        annotations:
          summary: A new token exists only in this replica's memory. Mend the vault, and do not restart the replica.
      - alert: CulvertTokenLost
        expr: increase(culvert_events_total{event=~"token_lost|refresh_interrupted"}[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: A new token may be lost, and its customer may have to connect again. The log names the account.
      - alert: CulvertGrantLost
        expr: increase(culvert_events_total{event="grant_lost"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: A provider rejected a grant, and its customer has to connect again. The log names the account.
      - alert: CulvertRefreshesFailing
        expr: increase(culvert_events_total{event="refresh_failed"}[10m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Refreshes keep failing. Each account's last_error says why.
      - alert: CulvertSecretEchoed
        expr: increase(culvert_events_total{event="credential_blanked"}[1h]) > 0
        labels: {severity: info}
        annotations:
          summary: A provider repeats a credential in its replies. Culvert blanked it.
      - alert: CulvertWebhooksLost
        expr: increase(culvert_events_total{event=~"delivery_abandoned|subscription_disabled"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Events no longer reach a subscriber. The log names the subscription.
      - alert: CulvertTenantKeyFailing
        expr: increase(culvert_events_total{event="key_service_failed"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A tenant's key service refuses or does not answer, so that tenant's calls fail.
      - alert: CulvertAccessUnrecorded
        expr: increase(culvert_events_total{event=~"access_trail_failing|access_trail_gap"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The access trail cannot be written, or has a gap. With `required`, calls are being refused.
      - alert: CulvertServerErrors
        expr: sum(rate(culvert_requests_total{code=~"internal|unavailable"}[5m])) / sum(rate(culvert_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Culvert itself fails or refuses more than 5% of requests.
      - alert: CulvertMemoryBudgetFull
        expr: culvert_memory_reserved_bytes / culvert_memory_budget_bytes > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Calls hold most of --max-memory, and more would be refused.
      - alert: CulvertWorkersStopping
        expr: increase(culvert_events_total{event="worker_stopped"}[10m]) > 20
        labels: {severity: warning}
        annotations:
          summary: Expressions keep exhausting their workers.
      - alert: CulvertFault
        expr: increase(culvert_events_total{event=~"panic|reload_failed|log_lines_dropped|worker_not_started"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The log has the event {{ $labels.event }}.
      - alert: CulvertSandboxIncomplete
        expr: culvert_events_total{event="sandbox_incomplete"} > 0
        labels: {severity: warning}
        annotations:
          summary: The system refused one of the sandbox's protections. The log says which.
