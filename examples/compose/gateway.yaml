# The gateway of docker-compose.yml. The credentials are the sandboxes' own, and no secret.
backends:
  dolibarr:
    provider: dolibarr
    url: ${SANDBOXES_URL}/dolibarr
    apiKey: sandbox-dolibarr-key
    timeZone: Europe/Paris
    currency: EUR
    bankAccountId: 1
  simpro:
    provider: simpro
    url: ${SANDBOXES_URL}/simpro
    apiKey: sandbox-simpro-key
    timeZone: Australia/Brisbane
    siteId: 1
    costCenterId: 1
    paymentMethodId: 1
    webhookSecret: sandbox-simpro-webhook-secret
  dollr:
    provider: dollr
    url: ${SANDBOXES_URL}/dollr
    index: true
    clientId: sandbox-client
    clientSecret: sandbox-dollr-secret
    currency: USD
    timeZone: UTC
    merchant: { id: 77, type: ORGANIZATION }
  billing:
    provider: billing
    url: ${SANDBOXES_URL}/billing
    apiKey: billing-sandbox-key
    timeZone: UTC
    currency: USD
    formalizeFileHosts:
      - files.example.com
    updateReplacesDiscounts: true
    documents:
      seller: { name: Northlight Hosting B.V., taxId: NL000099998B57, address: { countryCode: NL } }
  sonar:
    provider: sonar
    url: ${SANDBOXES_URL}/sonar
    index: true
    username: gateway
    password: sonar-sandbox-password
    currency: USD
    timeZone: America/Chicago
    serviceId: 10
    servicesByTaxRate:
      '0': 10
      '5': 11
      '10': 12
      '20': 13
    accountTypeId: 1
    accountStatusId: 1
    defaultAddress:
      line1: 1 Lakeshore Road
      city: Madison
      state: WI
      county: Dane Co.
      zip: '53703'
      country: US
      latitude: '43.07'
      longitude: '-89.38'

  # The real Dolibarr of the profile "dolibarr":
  # erp:
  #   provider: dolibarr
  #   url: http://dolibarr
  #   apiKey: ${DOLIBARR_KEY}
  #   bankAccountId: 1

store: ${STORE_URL}
dashboard: true

auth:
  apiKeys:
    - { name: local, key: '${GATEWAY_KEY}', scopes: [read, write, raw, admin] }
