import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A stage may import only from the stages before it.
const pureStages = ['model', 'compute'];
const entries = ['library', 'cli'];
const stages = [...pureStages, 'edge', 'gather', ...entries];

const stageRules = stages.slice(0, -entries.length).map((stage, index) => ({
  files: [`src/${stage}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: `^(\\.\\./)+(${stages.slice(index + 1).join('|')})/`, message: 'Imports point one way.' },
          ...(pureStages.includes(stage)
            ? [{ regex: '^node:(?!crypto$|path$|buffer$|zlib$)', message: 'This stage does no I/O.' }]
            : []),
        ],
      },
    ],
    'no-restricted-globals': ['error', { name: 'process', message: 'env and cwd are read at the entry.' }],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'test/external/tools'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['bin/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['**/*.test.js', 'test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  stageRules,
);
