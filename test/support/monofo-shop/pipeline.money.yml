monorepo:
  pure: true
  matches: libs/money/
  affected_by: deps
  expects: build/deps.txt
  produces: build/money.txt

steps:
  - label: ':test_tube: Test money'
    key: money-test
    depends_on: deps-install
    command: node libs/money/test.js

  - label: ':hammer: Build money'
    key: money-build
    depends_on: money-test
    commands:
      - buildkite-agent artifact download build/deps.txt .
      - sh scripts/bundle.sh build/money.txt libs/money/index.js build/deps.txt
    artifact_paths: build/money.txt
