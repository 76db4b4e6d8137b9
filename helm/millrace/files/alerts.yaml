# Prometheus loads this file as it is. The chart narrows each job matcher to its own release.
# Series are summed over instances, so that a query with several replicas alerts once, and a standby does not.
groups:
  - name: millrace
    rules:
      - alert: MillraceDown
        expr: up{job=~".*millrace.*"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log."

      - alert: MillraceQueryDown
        expr: |
          max by (namespace, job, query) (millrace_query_up{job=~".+"}) == 0
          unless max by (namespace, job, query) (millrace_query_paused{job=~".+"}) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.query }} has failed or is waiting out an outage. /v1/queries gives the cause."

      # One replica is enough, since the partitions that it has wait for it.
      - alert: MillraceQueryFailed
        expr: max by (namespace, job, query) (millrace_query_failed{job=~".+"}) == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.query }} has failed, and restarting it has not helped. /v1/queries gives the cause."

      - alert: MillraceQueryStuck
        expr: max by (namespace, job, query, step) (millrace_query_stuck_seconds{job=~".+"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.query }} is stuck in the step {{ $labels.step }}. /v1/queries says what it waits for."

      - alert: MillraceQueryRestarting
        expr: sum by (namespace, job, query) (increase(millrace_query_restarts_total{job=~".+"}[15m])) > 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.query }} keeps restarting. The log gives each cause."

      - alert: MillraceQueryLeftPaused
        expr: max by (namespace, job, query) (millrace_query_paused{job=~".+"}) == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.query }} is paused. Resume it before retention deletes its records."

      - alert: MillracePausedWithBacklog
        expr: |
          sum by (namespace, job, query) (
            millrace_consumer_lag_records{job=~".+"}
            and on (namespace, job, instance, query) millrace_query_paused{job=~".+"} == 1
          ) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.query }} is paused, and {{ $value }} records wait for it."

      - alert: MillraceLagUnknown
        expr: min by (namespace, job, query) (millrace_consumer_lag_known{job=~".+"}) == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The lag of {{ $labels.query }} cannot be measured. /v1/queries says why."

      - alert: MillraceFallingBehind
        expr: |
          sum by (namespace, job, query) (millrace_consumer_lag_records{job=~".+"}) > 10000
          and sum by (namespace, job, query) (deriv(millrace_consumer_lag_records{job=~".+"}[10m])) >= 0
          and max by (namespace, job, query) (millrace_query_up{job=~".+"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.query }} is behind and not catching up. Add workers or replicas."

      # Loss is often found by a new process before its first scrape, which increase() alone would miss.
      - alert: MillraceRecordsLost
        expr: |
          sum by (namespace, job, query) (
            increase(millrace_lost_records_total{job=~".+"}[1h]) > 0
            or (millrace_lost_records_total{job=~".+"} > 0 unless millrace_lost_records_total{job=~".+"} offset 1h)
          )
        labels: { severity: critical }
        annotations:
          summary: "Records were deleted before {{ $labels.query }} read them. The log names the offsets."

      - alert: MillraceMalformedRecords
        expr: |
          sum by (namespace, job, query) (rate(millrace_malformed_records_total{job=~".+"}[5m]))
          / sum by (namespace, job, query) (rate(millrace_input_records_total{job=~".+"}[5m])) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.query }} cannot decode {{ $value | humanizePercentage }} of its records. See system.bad_records."

      - alert: MillraceLateRecords
        expr: |
          sum by (namespace, job, query) (rate(millrace_late_records_total{job=~".+"}[5m]))
          / sum by (namespace, job, query) (rate(millrace_input_records_total{job=~".+"}[5m])) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the records of {{ $labels.query }} are late. Check the producers' clocks and the watermark."

      - alert: MillraceDeadLetters
        expr: sum by (namespace, job, query) (increase(millrace_dead_letter_records_total{job=~".+"}[15m])) > 0
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.query }} has sent records to its dead-letter topic."

      - alert: MillraceUdfErrors
        expr: |
          sum by (namespace, job, udf) (rate(millrace_udf_errors_total{job=~".+"}[5m]))
          / sum by (namespace, job, udf) (rate(millrace_udf_calls_total{job=~".+"}[5m])) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls of {{ $labels.udf }} fail."

      # A series begins with its first error, which increase() alone would miss.
      - alert: MillraceUnhandledErrors
        expr: |
          sum by (namespace, job, query) (
            increase(millrace_unhandled_errors_total{job=~".+"}[15m]) > 0
            or (millrace_unhandled_errors_total{job=~".+"} > 0 unless millrace_unhandled_errors_total{job=~".+"} offset 15m)
          )
        labels: { severity: warning }
        annotations:
          summary: 'Code in {{ or $labels.query "the pipeline" }} left an error unhandled. The log gives its place.'

      - alert: MillraceServerErrors
        expr: |
          sum by (namespace, job) (rate(millrace_http_request_duration_seconds_count{job=~".+", route=~"/v1/.*", status=~"5.."}[5m]))
          / sum by (namespace, job) (rate(millrace_http_request_duration_seconds_count{job=~".+", route=~"/v1/.*"}[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the requests to {{ $labels.job }} fail."
