monorepo:
  matches: [docs/, '*.md']

steps:
  - label: ':book: Check links'
    key: docs-check
    command: node docs/check-links.js README.md docs/*.md
