monorepo:
  matches: e2e/
  affected_by: image
  expects: build/image.txt

steps:
  - label: ':shopping_trolley: End-to-end tests'
    key: e2e-test
    depends_on: image-build
    commands:
      - buildkite-agent artifact download build/image.txt .
      - node e2e/checkout.js build/image.txt
