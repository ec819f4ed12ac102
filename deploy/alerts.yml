# Alerting rules for Prometheus. They expect the catalog service to be scraped as the job `burntrack`.
# docs/operations.md says what to do about each.
groups:
  - name: burntrack
    rules:
      - alert: BurntrackDown
        expr: up{job="burntrack"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The service or its database does not answer. /readyz says which.
      - alert: BurntrackStopped
        expr: max by (code) (burntrack_fault{code!~".*_stale"}) == 1
        # Long enough for a restart, which may compile.
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "New tracks are not being computed: {{ $labels.code }}"
      - alert: BurntrackTableStale
        expr: max by (code) (burntrack_fault{code=~".*_stale"}) == 1
        labels: {severity: warning}
        annotations:
          summary: "Renew the IERS tables: {{ $labels.code }}"
      - alert: BurntrackBacklog
        expr: max(burntrack_oldest_pending_seconds) > 1800
        labels: {severity: warning}
        annotations:
          summary: A track has waited for half an hour. Add workers.
      - alert: BurntrackFailedTracks
        expr: max(burntrack_failed_tracks) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Tracks were set aside. Read why in /v1/tracks?status=failed
