// Small workspaces in which `app` needs `lib`, and `bare` has no tests. test/external runs their builds.

const script = (code) => `node -e "${code}"`;
const BUILD = script("require('fs').writeFileSync('built.js', 'module.exports = 1')");

/** `range` is how the manager names another workspace. `app`'s test passes only if `lib` has been built. */
export function jsWorkspace(root, range = '*') {
  return {
    'package.json': { name: 'shop', private: true, workspaces: ['packages/*'], ...root },
    '.gitignore': 'node_modules\nbuilt.js\n.yarn\n.pnp.*\n',
    'packages/app/package.json': {
      name: 'app',
      version: '1.0.0',
      dependencies: { '@shop/lib': range },
      scripts: { test: script("console.log('app tested', require('@shop/lib'))") },
    },
    'packages/lib/package.json': {
      name: '@shop/lib',
      version: '1.0.0',
      main: 'built.js',
      scripts: { build: BUILD, test: 'echo "Error: no test specified" && exit 1' },
    },
    'packages/bare/package.json': { name: 'bare', version: '1.0.0' },
  };
}

const crate = (name, more = '') =>
  `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n${more}`;
export const CARGO = {
  'Cargo.toml': '[workspace]\nresolver = "2"\nmembers = ["packages/*"]\n',
  '.gitignore': 'target\n',
  'packages/app/Cargo.toml': crate('app', '[dependencies]\nshop-lib = { path = "../lib" }\n'),
  'packages/app/src/lib.rs': '#[test]\nfn app_tested() { assert_eq!(shop_lib::ONE, 1); }\n',
  'packages/lib/Cargo.toml': crate('shop-lib'),
  'packages/lib/src/lib.rs': 'pub const ONE: u8 = 1;\n',
  'packages/bare/Cargo.toml': crate('bare'),
  'packages/bare/src/lib.rs': '',
};

export const GO = {
  'go.work': 'go 1.19\n\nuse (\n\t./packages/app\n\t./packages/lib\n\t./packages/bare\n\t./tools\n)\n',
  'packages/app/go.mod':
    'module example.com/app\n\ngo 1.19\n\nrequire example.com/lib v0.0.0\n\nreplace example.com/lib => ../lib\n',
  'packages/app/app_test.go':
    'package app\n\nimport (\n"testing"\n"example.com/lib"\n)\n\nfunc TestApp(t *testing.T) { _ = lib.One }\n',
  'packages/lib/go.mod': 'module example.com/lib\n\ngo 1.19\n',
  'packages/lib/lib.go': 'package lib\n\nconst One = 1\n',
  'packages/bare/go.mod': 'module example.com/bare\n\ngo 1.19\n',
  'packages/bare/bare.go': 'package bare\n',
  'tools/go.mod': 'module example.com/tools\n\ngo 1.19\n',
};

const project = (name, dependencies = '') =>
  `[project]\nname = "${name}"\nversion = "0.1.0"\ndescription = "x"\ndependencies = [${dependencies}]\n` +
  '[build-system]\nrequires = ["flit_core"]\nbuild-backend = "flit_core.buildapi"\n';
export const UV = {
  'pyproject.toml':
    '[tool.uv]\nenvironments = ["os_name == \'posix\'"]\n' +
    '[tool.uv.workspace]\nmembers = ["packages/*"]\n[tool.uv.sources]\nlib = { workspace = true }\n[dependency-groups]\ndev = ["pytest"]\n',
  '.gitignore': '.venv\n__pycache__\n',
  'packages/app/pyproject.toml': project('app', '"lib"'),
  'packages/app/src/app.py': '',
  'packages/app/test_app.py': 'import lib\n\ndef test_app():\n    assert lib.ONE == 1\n',
  'packages/lib/pyproject.toml': project('lib'),
  'packages/lib/src/lib.py': 'ONE = 1\n',
  'packages/bare/pyproject.toml': project('bare'),
  'packages/bare/src/bare.py': '',
};
