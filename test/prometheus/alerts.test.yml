# promtool test rules test/prometheus/alerts.test.yml
rule_files: [../../docs/alerts.yml]
evaluation_interval: 1m
tests:
  - name: a late write fires for a day, the first one too
    interval: 1m
    input_series:
      - series: 'invoice_gateway_mutations_total{backend="erp",outcome="LANDED_AFTER_FAILED"}'
        values: _x10 1x1600 2x10
      - series: 'invoice_gateway_mutations_total{backend="isp",outcome="SUCCEEDED"}'
        values: 0+1x1620
    alert_rule_test:
      - { eval_time: 5m, alertname: InvoiceGatewayWriteLandedAfterFailed }
      - eval_time: 11m
        alertname: InvoiceGatewayWriteLandedAfterFailed
        exp_alerts:
          - exp_labels: { severity: critical, backend: erp }
            exp_annotations:
              summary: A write to erp landed after it was marked FAILED, so it may be there twice.
      - eval_time: 23h
        alertname: InvoiceGatewayWriteLandedAfterFailed
        exp_alerts:
          - exp_labels: { severity: critical, backend: erp }
            exp_annotations:
              summary: A write to erp landed after it was marked FAILED, so it may be there twice.
      - { eval_time: 25h, alertname: InvoiceGatewayWriteLandedAfterFailed }
      - eval_time: 1615m
        alertname: InvoiceGatewayWriteLandedAfterFailed
        exp_alerts:
          - exp_labels: { severity: critical, backend: erp }
            exp_annotations:
              summary: A write to erp landed after it was marked FAILED, so it may be there twice.

  - name: two replicas give one alert for an uncertain write, once it is old
    interval: 1m
    input_series:
      - series: 'invoice_gateway_oldest_uncertain_write_seconds{backend="erp",instance="a"}'
        values: 0+60x20 0
      - series: 'invoice_gateway_oldest_uncertain_write_seconds{backend="erp",instance="b"}'
        values: 0+60x20 0
    alert_rule_test:
      - { eval_time: 14m, alertname: InvoiceGatewayUncertainWrites }
      - eval_time: 16m
        alertname: InvoiceGatewayUncertainWrites
        exp_alerts:
          - exp_labels: { severity: warning, backend: erp }
            exp_annotations:
              summary: A write to erp has been uncertain for over 15 minutes. Run "operations list".
      - { eval_time: 21m, alertname: InvoiceGatewayUncertainWrites }

  - name: a gateway that stays down
    interval: 1m
    input_series:
      - series: 'up{job="invoice-gateway"}'
        values: 1 0 1 0 0 0
    alert_rule_test:
      - { eval_time: 1m, alertname: InvoiceGatewayDown }
      - eval_time: 5m
        alertname: InvoiceGatewayDown
        exp_alerts:
          - exp_labels: { severity: critical, job: invoice-gateway }
            exp_annotations:
              summary: A gateway cannot be scraped.

  - name: a store that fails every other check, but not one that failed once
    interval: 1m
    input_series:
      - series: 'invoice_gateway_store_writable'
        values: 1x5 0 1x6 0 1 0 1 0
    alert_rule_test:
      - { eval_time: 7m, alertname: InvoiceGatewayStoreNotWritable }
      - eval_time: 17m
        alertname: InvoiceGatewayStoreNotWritable
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: The store is down or full, so writes are refused.

  - name: a backend that stays down
    interval: 1m
    input_series:
      - series: 'invoice_gateway_backend_status{backend="erp",status="DOWN"}'
        values: 1x10
      - series: 'invoice_gateway_backend_status{backend="isp",status="UP"}'
        values: 1x10
    alert_rule_test:
      - { eval_time: 4m, alertname: InvoiceGatewayBackendDown }
      - eval_time: 6m
        alertname: InvoiceGatewayBackendDown
        exp_alerts:
          - exp_labels: { severity: warning, backend: erp }
            exp_annotations:
              summary: Backend erp is down.

  - name: 1 % of failures, and then 17 %
    interval: 1m
    input_series:
      - series: 'invoice_gateway_http_request_seconds_count{status="200"}'
        values: 0+100x40
      - series: 'invoice_gateway_http_request_seconds_count{status="503"}'
        values: 0+1x20 40+20x19
    alert_rule_test:
      - { eval_time: 20m, alertname: InvoiceGatewayFailingRequests }
      - eval_time: 40m
        alertname: InvoiceGatewayFailingRequests
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Over 5 % of requests get a 5xx status.

  - name: a refused reload, until a good one
    interval: 1m
    input_series:
      - series: 'invoice_gateway_config_reload_successful'
        values: 1 0x7 1
    alert_rule_test:
      - eval_time: 7m
        alertname: InvoiceGatewayReloadRefused
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The configuration was refused. The old keys still work, and a restart may fail.
      - { eval_time: 9m, alertname: InvoiceGatewayReloadRefused }
