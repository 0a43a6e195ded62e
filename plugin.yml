name: monofo-ts
description: Generates a monorepo's pipeline, and passes folders between steps as archives
author: The monofo-ts authors
requirements:
  - node
configuration:
  type: object
  minProperties: 1
  additionalProperties: false
  properties:
    generate:
      description: Before the command, generates the pipeline and uploads it.
      enum: [pipeline]
    download:
      description: Before the command, downloads these artifacts and unpacks those that are archives.
      type: [string, array]
      minLength: 1
      items: { type: string, minLength: 1 }
    upload:
      description: After the command, even a failed one, packs and uploads each archive.
      type: object
      additionalProperties: false
      patternProperties:
        '\.tar(\.gz|\.lz4|\.zst)?$':
          oneOf:
            - { type: string, minLength: 1 }
            - { type: array, minItems: 1, items: { type: string, minLength: 1 } }
            - type: object
              required: [filesFrom]
              additionalProperties: false
              properties:
                filesFrom: { type: string, minLength: 1 }
                'null': { type: boolean }
  examples:
    - generate: pipeline
    - download: node-modules.tar.lz4
    - download: [node-modules.tar.lz4, report.xml]
      upload:
        build.tar.zst: [dist, 'packages/*/lib']
    - upload:
        node-modules.tar.lz4: { filesFrom: node-modules.list, 'null': true }
