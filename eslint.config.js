import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', '.weir', '.tap', '.releases', 'bench/.work'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-imports': ['error', { name: 'kafkajs', message: 'Only kafka/ imports kafkajs.' }],
    },
  },
  { files: ['kafka/**'], rules: { 'no-restricted-imports': 'off' } },
  // AssemblyScript has 64-bit literals.
  { files: ['decode/fast/wasm/**'], rules: { 'no-loss-of-precision': 'off' } },
  // tap awaits its own subtests and assertions.
  { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-floating-promises': 'off' } },
);
