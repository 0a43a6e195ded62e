monorepo:
  matches: services/web/
  affected_by: money
  expects: build/money.txt
  produces: build/web/

steps:
  - label: ':test_tube: Test web'
    key: web-test
    depends_on: money-build
    command: node services/web/test.js

  - label: ':hammer: Build web'
    key: web-build
    depends_on: web-test
    commands:
      - buildkite-agent artifact download build/money.txt .
      - sh scripts/bundle.sh build/web/app.txt services/web/index.js build/money.txt
      - sh scripts/bundle.sh build/web/style.txt services/web/style.css
    artifact_paths: build/web/**/*
