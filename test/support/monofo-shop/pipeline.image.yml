monorepo:
  matches: image/
  affected_by: [api, web]
  expects: [build/api.txt, build/web/]
  produces: build/image.txt
  # When nothing in the image changed, it is still the one that the base build had.
  excluded_env:
    IMAGE_COMMIT: $MONOFO_BASE_BUILD_COMMIT

env:
  IMAGE_COMMIT: $BUILDKITE_COMMIT

steps:
  - label: ':docker: Build the image'
    key: image-build
    depends_on: [api-build, web-build]
    commands:
      - buildkite-agent artifact download build/api.txt .
      - buildkite-agent artifact download 'build/web/*' .
      - sh scripts/bundle.sh build/image.txt image/Dockerfile build/api.txt build/web/*
    artifact_paths: build/image.txt
