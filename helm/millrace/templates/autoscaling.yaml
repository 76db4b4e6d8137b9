{{- if .Values.ingest.autoscaling.enabled }}
{{- $scaling := .Values.ingest.autoscaling }}
{{- $name := printf "%s-ingest" (include "millrace.fullname" .) }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ $name }}
  labels: {{- include "millrace.labels" . | nindent 4 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: StatefulSet, name: {{ $name }} }
  minReplicaCount: {{ int $scaling.minReplicas }}
  maxReplicaCount: {{ int $scaling.maxReplicas }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ quote $scaling.prometheusUrl }}
        {{- /* More replicas do nothing for the backlog of a query that is paused or has failed. */}}
        query: {{ printf "sum(max by (query, topic, partition) (millrace_consumer_lag_records{%[1]s} and on (instance, query) millrace_query_up{%[1]s} == 1))" (include "millrace.series" .) | quote }}
        threshold: "{{ int64 $scaling.lagRecordsPerReplica }}"
{{- end }}
