monorepo:
  pure: true
  matches: [/package.json, scripts/]
  produces: build/deps.txt

steps:
  - label: ':package: Install dependencies'
    key: deps-install
    command: sh scripts/bundle.sh build/deps.txt package.json
    artifact_paths: build/deps.txt
