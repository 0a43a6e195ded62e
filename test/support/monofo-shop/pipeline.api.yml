monorepo:
  matches: services/api/
  affected_by: money
  expects: build/money.txt
  produces: build/api.txt

steps:
  - label: ':test_tube: Test api'
    key: api-test
    depends_on: money-build
    command: node services/api/test.js

  - label: ':hammer: Build api'
    key: api-build
    depends_on: api-test
    commands:
      - buildkite-agent artifact download build/money.txt .
      - sh scripts/bundle.sh build/api.txt services/api/index.js build/money.txt
    artifact_paths: build/api.txt
