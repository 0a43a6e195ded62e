import { execFileSync } from 'node:child_process';

export default function buildCli({ rootDir }) {
  execFileSync(process.execPath, ['build.js', '--no-types'], { cwd: rootDir, stdio: 'inherit' });
}
