/** Paths to try globs on. */
export const PATHS = [
  ...['go.mod', 'go.sum', 'main.go', 'api', 'api.go', 'b.md', '-.md', 'a(b).md', '.hidden.go'],
  ...['cmd/go.mod', 'cmd/main.go', 'cmd/api/x.go', 'cmd/api/v1/x.txt', 'apis/x.go', 'apis/v1/x.go', 'c/b.md'],
];

const GO = ['main.go', 'api.go', '.hidden.go', 'cmd/main.go', 'cmd/api/x.go', 'apis/x.go', 'apis/v1/x.go'];

/** Each glob with the paths that the agent matches it to. test/external holds real agents to this. */
export const GLOBS = [
  ['**.go', GO],
  ['**/*.go', GO],
  ['***.go', GO],
  ['*.go', ['main.go', 'api.go', '.hidden.go']],
  ['go.mod', ['go.mod']],
  ['go.{mod,sum}', ['go.mod', 'go.sum']],
  ['**/go.mod', ['go.mod', 'cmd/go.mod']],
  ['**go.mod', ['go.mod', 'cmd/go.mod']],
  ['{go.sum,**/go.mod}', ['go.sum', 'cmd/go.mod']],
  ['{go.sum,cmd/{go.mod,*.go}}', ['go.sum', 'cmd/go.mod', 'cmd/main.go']],
  ['cmd/*', ['cmd/go.mod', 'cmd/main.go']],
  ['cmd/**', ['cmd/go.mod', 'cmd/main.go', 'cmd/api/x.go', 'cmd/api/v1/x.txt']],
  ['cmd/**/*.go', ['cmd/main.go', 'cmd/api/x.go']],
  ['cmd/**/**/*.go', ['cmd/api/x.go']],
  ['**/api/**', ['cmd/api/x.go', 'cmd/api/v1/x.txt']],
  ['api**', ['api', 'api.go', 'apis/x.go', 'apis/v1/x.go']],
  ['api**.go', ['api.go', 'apis/x.go', 'apis/v1/x.go']],
  ['api**/x.go', ['apis/x.go', 'apis/v1/x.go']],
  ['{*,c}*.md', ['b.md', '-.md', 'a(b).md']],
  ['?.md', ['b.md', '-.md']],
  ['[a-c].md', ['-.md']],
  ['*(b).md', ['a(b).md']],
  ['a\\(b\\).md', ['a(b).md']],
  ['**', PATHS],
];
