// One awkward workspace of each kind. The tests here say what we make of it; test/external asks the real tools.

const crate = (dir, name, rest = '') => ({
  [`${dir}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "1.0.0"\nedition = "2021"\n${rest}`,
  [`${dir}/src/lib.rs`]: '',
});

export const CARGO = {
  ...crate(
    '.',
    'top',
    `[dependencies]
cli = { path = "crates/cli" }
[workspace]
members = ["crates/*", "./tools/gen/"] # and what they lead to
exclude = ["crates/old", "third"]
[workspace.dependencies]
base = { path = "crates/core", package = "core-lib" }`,
  ),
  ...crate('crates/core', 'core-lib', '[dev-dependencies]\ntestkit.path = "../testkit"\n'),
  ...crate('crates/testkit', 'testkit', '[dependencies.base]\nworkspace = true\n'),
  ...crate(
    'crates/cli',
    'cli',
    `[target.'cfg(unix)'.dependencies]\nunix = { path = "unix" }\n[dependencies]\nbase.workspace = true\n`,
  ),
  ...crate('crates/cli/unix', 'unix'),
  ...crate('crates/old', 'old'),
  ...crate('tools/gen', 'gen', '[build-dependencies]\nvendored = { path = "../../third/vendored" }\n'),
  ...crate('third/vendored', 'vendored', '[dependencies]\ninner = { path = "../inner" }\n'),
  ...crate('third/inner', 'inner'),
  'crates/lone/Cargo.toml': '\uFEFF# name = "other"\r\npackage = { name = \'lone\', version = "1.0.0" }\r\n',
  'crates/lone/src/lib.rs': '',
  'crates/README.md': '',
};

const goModule = (dir, name, rest = '') => ({
  [`${dir}/go.mod`]: `module ${name}\n\ngo 1.19\n\n${rest}`,
  [`${dir}/x.go`]: 'package x\n',
});

export const GO = {
  'go.work':
    'go 1.19\n\nuse (\n\t.\n\t./sdk // the SDK\n\t"./sdk/metric"\n\t// ./unused\n)\nuse ./trace\nuse ./lone\n',
  ...goModule(
    '.',
    'example.test/top',
    'require example.test/trace v0.0.0\nreplace example.test/trace => ./trace\n',
  ),
  ...goModule(
    'trace',
    'example.test/trace',
    'require (\n\texample.test/top v0.0.0 // indirect\n)\nreplace example.test/top => ../\n',
  ),
  ...goModule('sdk', '"example.test/sdk"', 'require example.test/trace v0.0.0\r\n'),
  ...goModule(
    'sdk/metric',
    'example.test/sdk/metric',
    'require example.test/fork v1.0.0\nreplace (\n\texample.test/fork v1.0.0 => ../../third/fork\n)\n',
  ),
  ...goModule('third/fork', 'example.test/fork'),
  ...goModule('lone', 'example.test/lone', '// require example.test/sdk v0.0.0\n'),
  ...goModule('lone/testdata/broken', 'example.test/broken'),
  ...goModule('unused', 'example.test/unused'),
};

const project = (dir, name, rest = '') => ({
  [`${dir}/pyproject.toml`]: `[project]\nname = "${name}"\nversion = "1.0.0"\nrequires-python = ">=3.8"\n${rest}`,
});

export const UV = {
  ...project(
    '.',
    'top',
    `dependencies = ["api"]
[tool.uv.workspace]
members = ["packages/*"]
exclude = ["packages/old*"]
[tool.uv.sources]
api = { workspace = true }
my-core.workspace = true`,
  ),
  ...project('packages/core', 'My_Core'),
  ...project('packages/api', 'api', `dependencies = ["my.core>=1; python_version > '3'"]\n`),
  ...project('packages/extra', 'extra', '[project.optional-dependencies]\nweb = ["API"]\n'),
  ...project(
    'packages/group',
    'group',
    `[dependency-groups]
lint = ["vendored"]
dev = [{ include-group = "lint" }]
[tool.uv.sources]
vendored = [{ path = "../../third/vendored", marker = "python_version > '3'" }]`,
  ),
  ...project('third/vendored', 'vendored'),
  ...project('packages/old-one', 'old-one'),
  ...project('packages/lone', 'lone'),
};
