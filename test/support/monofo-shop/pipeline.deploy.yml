monorepo:
  branches: main
  matches: deploy/
  affected_by: image
  expects: build/image.txt
  # Nothing ships untested, even when only its settings changed.
  depends_on: e2e

steps:
  - block: ':raised_hand: Release?'
    key: deploy-approve
    depends_on: e2e-test

  - label: ':rocket: Deploy'
    key: deploy-release
    depends_on: [deploy-approve, image-build]
    commands:
      - buildkite-agent artifact download build/image.txt .
      - sh deploy/release.sh "$$IMAGE_COMMIT"
    artifact_paths: build/release.txt
