rule_files: [../../helm/millrace/files/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a target that is down, and not another job's
    interval: 1m
    input_series:
      - series: 'up{job="millrace", instance="a"}'
        values: 1 0x10
      - series: 'up{job="other"}'
        values: 0x10
    alert_rule_test:
      - alertname: MillraceDown
        eval_time: 2m
        exp_alerts: []
      - alertname: MillraceDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, instance: a }
            exp_annotations:
              summary: "a does not answer. Read its log."

  - name: a query that is down, and not one that is paused or has a standby
    interval: 1m
    input_series:
      - series: 'millrace_query_up{job="millrace", query="broken"}'
        values: 0x70
      - series: 'millrace_query_paused{job="millrace", query="broken"}'
        values: 0x70
      - series: 'millrace_query_up{job="millrace", query="resting"}'
        values: 0x70
      - series: 'millrace_query_paused{job="millrace", query="resting"}'
        values: 1x70
      - series: 'millrace_query_up{job="millrace", query="shared", instance="a"}'
        values: 1x70
      - series: 'millrace_query_up{job="millrace", query="shared", instance="b"}'
        values: 0x70
    alert_rule_test:
      - alertname: MillraceQueryDown
        eval_time: 4m
        exp_alerts: []
      - alertname: MillraceQueryDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, query: broken }
            exp_annotations:
              summary: "broken has failed or is waiting out an outage. /v1/queries gives the cause."
      - alertname: MillraceQueryLeftPaused
        eval_time: 59m
        exp_alerts: []
      - alertname: MillraceQueryLeftPaused
        eval_time: 61m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: resting }
            exp_annotations:
              summary: "resting is paused. Resume it before retention deletes its records."

  - name: a stuck query with its step, and not one that was held for a moment
    interval: 1m
    input_series:
      - series: 'millrace_query_stuck_seconds{job="millrace", query="hook", step="sink"}'
        values: 0 30+60x10
      - series: 'millrace_query_stuck_seconds{job="millrace", query="hook", step="fetch"}'
        values: 0x11
      - series: 'millrace_query_stuck_seconds{job="millrace", query="slow", step="compute"}'
        values: 0 0 40 100 0x7
    alert_rule_test:
      - alertname: MillraceQueryStuck
        eval_time: 2m
        exp_alerts: []
      - alertname: MillraceQueryStuck
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, query: hook, step: sink }
            exp_annotations:
              summary: "hook is stuck in the step sink. /v1/queries says what it waits for."

  - name: a failed query, even on one replica of two, and not one that a restart mended
    interval: 1m
    input_series:
      - series: 'millrace_query_failed{job="millrace", query="broken", instance="a"}'
        values: 1x10
      - series: 'millrace_query_failed{job="millrace", query="broken", instance="b"}'
        values: 0x10
      - series: 'millrace_query_failed{job="millrace", query="mended", instance="a"}'
        values: 0 0 1 1 0x6
    alert_rule_test:
      - alertname: MillraceQueryFailed
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, query: broken }
            exp_annotations:
              summary: "broken has failed, and restarting it has not helped. /v1/queries gives the cause."

  - name: a paused query with a backlog, and not one with none, or the backlog of a replica that runs
    interval: 1m
    input_series:
      - series: 'millrace_query_paused{job="millrace", query="waiting", instance="a"}'
        values: 1x15
      - series: 'millrace_consumer_lag_records{job="millrace", query="waiting", instance="a", partition="0"}'
        values: 20x15
      - series: 'millrace_consumer_lag_records{job="millrace", query="waiting", instance="a", partition="1"}'
        values: 30x15
      - series: 'millrace_query_paused{job="millrace", query="quiet", instance="a"}'
        values: 1x15
      - series: 'millrace_consumer_lag_records{job="millrace", query="quiet", instance="a", partition="0"}'
        values: 0x15
      - series: 'millrace_query_paused{job="millrace", query="quiet", instance="b"}'
        values: 0x15
      - series: 'millrace_consumer_lag_records{job="millrace", query="quiet", instance="b", partition="1"}'
        values: 9x15
    alert_rule_test:
      - alertname: MillracePausedWithBacklog
        eval_time: 9m
        exp_alerts: []
      - alertname: MillracePausedWithBacklog
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: waiting }
            exp_annotations:
              summary: "waiting is paused, and 50 records wait for it."

  - name: lag that cannot be measured, and not during a start
    interval: 1m
    input_series:
      - series: 'millrace_consumer_lag_known{job="millrace", query="blind"}'
        values: 0x15
      - series: 'millrace_consumer_lag_known{job="millrace", query="started"}'
        values: 0x2 1x12
    alert_rule_test:
      - alertname: MillraceLagUnknown
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: blind }
            exp_annotations:
              summary: "The lag of blind cannot be measured. /v1/queries says why."

  - name: a single unhandled error, for a while, also with no known query
    interval: 1m
    input_series:
      - series: 'millrace_unhandled_errors_total{job="millrace", query="careless", source="the UDF `f`"}'
        values: _x5 1x30
      - series: 'millrace_unhandled_errors_total{job="millrace"}'
        values: _x5 1x30
      - series: 'millrace_unhandled_errors_total{job="millrace", query="careful"}'
        values: 0x35
    alert_rule_test:
      - alertname: MillraceUnhandledErrors
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: careless }
            exp_annotations:
              summary: "Code in careless left an error unhandled. The log gives its place."
          - exp_labels: { severity: warning, job: millrace }
            exp_annotations:
              summary: "Code in the pipeline left an error unhandled. The log gives its place."
      - alertname: MillraceUnhandledErrors
        eval_time: 30m
        exp_alerts: []

  - name: repeated restarts, and not a single one
    interval: 1m
    input_series:
      - series: 'millrace_query_restarts_total{job="millrace", query="flapping"}'
        values: 0+1x15
      - series: 'millrace_query_restarts_total{job="millrace", query="once"}'
        values: 0x5 1x10
    alert_rule_test:
      - alertname: MillraceQueryRestarting
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: flapping }
            exp_annotations:
              summary: "flapping keeps restarting. The log gives each cause."

  - name: lag that grows, and not lag that shrinks or is small
    interval: 1m
    input_series:
      - series: 'millrace_consumer_lag_records{job="millrace", query="slow"}'
        values: 20000+1000x30
      - series: 'millrace_query_up{job="millrace", query="slow"}'
        values: 1x30
      - series: 'millrace_consumer_lag_records{job="millrace", query="catching_up"}'
        values: 900000-1000x30
      - series: 'millrace_query_up{job="millrace", query="catching_up"}'
        values: 1x30
      - series: 'millrace_consumer_lag_records{job="millrace", query="small"}'
        values: 10+10x30
      - series: 'millrace_query_up{job="millrace", query="small"}'
        values: 1x30
    alert_rule_test:
      - alertname: MillraceFallingBehind
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: slow }
            exp_annotations:
              summary: "slow is behind and not catching up. Add workers or replicas."

  - name: loss, even from before the first scrape
    interval: 1m
    input_series:
      - series: 'millrace_lost_records_total{job="millrace", query="q"}'
        values: 7x70 9x10
      - series: 'millrace_lost_records_total{job="millrace", query="whole"}'
        values: 0x80
    alert_rule_test:
      - alertname: MillraceRecordsLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, query: q }
            exp_annotations:
              summary: "Records were deleted before q read them. The log names the offsets."
      - alertname: MillraceRecordsLost
        eval_time: 65m
        exp_alerts: []
      - alertname: MillraceRecordsLost
        eval_time: 75m
        exp_alerts:
          - exp_labels: { severity: critical, job: millrace, query: q }
            exp_annotations:
              summary: "Records were deleted before q read them. The log names the offsets."

  - name: bad records over one in a hundred
    interval: 1m
    input_series:
      - series: 'millrace_input_records_total{job="millrace", query="bad"}'
        values: 0+1000x20
      - series: 'millrace_malformed_records_total{job="millrace", query="bad"}'
        values: 0+50x20
      - series: 'millrace_late_records_total{job="millrace", query="bad"}'
        values: 0+20x20
      - series: 'millrace_dead_letter_records_total{job="millrace", query="bad"}'
        values: 0+50x20
      - series: 'millrace_input_records_total{job="millrace", query="good"}'
        values: 0+1000x20
      - series: 'millrace_malformed_records_total{job="millrace", query="good"}'
        values: 0+1x20
      - series: 'millrace_late_records_total{job="millrace", query="good"}'
        values: 0+1x20
      - series: 'millrace_dead_letter_records_total{job="millrace", query="good"}'
        values: 3x20
    alert_rule_test:
      - alertname: MillraceMalformedRecords
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: bad }
            exp_annotations:
              summary: "bad cannot decode 5% of its records. See system.bad_records."
      - alertname: MillraceLateRecords
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, query: bad }
            exp_annotations:
              summary: "2% of the records of bad are late. Check the producers' clocks and the watermark."
      - alertname: MillraceDeadLetters
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: info, job: millrace, query: bad }
            exp_annotations:
              summary: "bad has sent records to its dead-letter topic."

  - name: a failing UDF
    interval: 1m
    input_series:
      - series: 'millrace_udf_calls_total{job="millrace", udf="parse"}'
        values: 0+100x20
      - series: 'millrace_udf_errors_total{job="millrace", udf="parse"}'
        values: 0+10x20
      - series: 'millrace_udf_calls_total{job="millrace", udf="km"}'
        values: 0+100x20
      - series: 'millrace_udf_errors_total{job="millrace", udf="km"}'
        values: 0x20
    alert_rule_test:
      - alertname: MillraceUdfErrors
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace, udf: parse }
            exp_annotations:
              summary: "10% of the calls of parse fail."

  - name: server errors, and not wrong SQL or a failing probe
    interval: 1m
    input_series:
      - series: 'millrace_http_request_duration_seconds_count{job="millrace", route="/v1/query", status="400"}'
        values: 0+75x20
      - series: 'millrace_http_request_duration_seconds_count{job="millrace", route="/v1/query", status="503"}'
        values: 0+25x20
      - series: 'millrace_http_request_duration_seconds_count{job="millrace", route="/readyz", status="503"}'
        values: 0+60x20
    alert_rule_test:
      - alertname: MillraceServerErrors
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, job: millrace }
            exp_annotations:
              summary: "25% of the requests to millrace fail."
