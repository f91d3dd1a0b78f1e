# Alert rules for Prometheus. They expect the scrape job to be named invoice-gateway.
groups:
  - name: invoice-gateway
    rules:
      # The series begins with its first event, which increase() alone would miss.
      - alert: InvoiceGatewayWriteLandedAfterFailed
        expr: |
          count by (job, backend) (
            increase(invoice_gateway_mutations_total{outcome="LANDED_AFTER_FAILED"}[1d]) > 0
            or (
              last_over_time(invoice_gateway_mutations_total{outcome="LANDED_AFTER_FAILED"}[1d]) > 0
              unless last_over_time(invoice_gateway_mutations_total{outcome="LANDED_AFTER_FAILED"}[1d] offset 1d)
            )
          )
        labels: { severity: critical }
        annotations:
          summary: A write to {{ $labels.backend }} landed after it was marked FAILED, so it may be there twice.

      # Every replica reports the same writes. The gateway settles most by itself within minutes.
      - alert: InvoiceGatewayUncertainWrites
        expr: max by (job, backend) (invoice_gateway_oldest_uncertain_write_seconds) > 900
        labels: { severity: warning }
        annotations:
          summary: A write to {{ $labels.backend }} has been uncertain for over 15 minutes. Run "operations list".

      - alert: InvoiceGatewayDown
        expr: up{job="invoice-gateway"} == 0 or absent(up{job="invoice-gateway"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A gateway cannot be scraped.

      # A nearly full disk takes some writes, so the share of failed checks counts.
      - alert: InvoiceGatewayStoreNotWritable
        expr: avg_over_time(invoice_gateway_store_writable[5m]) < 0.7
        labels: { severity: critical }
        annotations:
          summary: The store is down or full, so writes are refused.

      - alert: InvoiceGatewayBackendDown
        expr: max by (job, backend) (invoice_gateway_backend_status{status="DOWN"}) == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Backend {{ $labels.backend }} is down.

      - alert: InvoiceGatewayFailingRequests
        expr: |
          sum by (job) (rate(invoice_gateway_http_request_seconds_count{status=~"5.."}[5m]))
            / sum by (job) (rate(invoice_gateway_http_request_seconds_count[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5 % of requests get a 5xx status.

      - alert: InvoiceGatewayReloadRefused
        expr: invoice_gateway_config_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The configuration was refused. The old keys still work, and a restart may fail.
