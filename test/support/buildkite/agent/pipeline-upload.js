import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { Refusal } from '../refusal.js';
import { normaliseCommand } from '../schedule/command.js';
import { typeOf } from '../schedule/steps.js';
import { uploadPipeline } from '../store.js';
import { interpolatePipeline } from './interpolate.js';
import { parsePipelines } from './parse.js';

const SECRET_NAME = /_(PASSWORD|SECRET|TOKEN|(PRIVATE|SSH|ACCESS|SECRET|API)_KEY|CONNECTION_STRING)$/;

export const pipelineCommands = {
  'pipeline upload': {
    values: ['format'],
    switches: ['dry-run', 'no-interpolation', 'replace', 'allow-secrets'],
    async run([file], flags, context) {
      const env = { ...context.env };
      let printed = '';
      for (const parsed of parsePipelines(await readInput(file, context))) {
        const pipeline = flags['no-interpolation'] ? parsed : interpolatePipeline(parsed, env);
        if (context.traits.refusesSecrets && !flags['allow-secrets']) refuseSecrets(pipeline, env);
        if (flags['dry-run']) printed += print(pipeline, flags.format);
        else uploadPipeline(context, pipeline, flags);
      }
      return printed;
    },
  },
};

async function readInput(file, { cwd, readStdin }) {
  const piped = file === undefined ? await readStdin() : undefined;
  if (piped !== undefined) return piped;
  const text = readFileSync(resolve(cwd, file ?? '.buildkite/pipeline.yml'), 'utf8');
  if (text === '') throw new Refusal('the pipeline file is empty');
  return text;
}

function refuseSecrets(pipeline, env) {
  const text = JSON.stringify(pipeline);
  const steps = pipeline.steps.flatMap((step) => step?.steps ?? step);
  const written = [pipeline, ...steps].flatMap((part) => Object.entries(part?.env ?? {}));
  for (const [name, value] of [...Object.entries(env), ...written]) {
    if (SECRET_NAME.test(name) && value?.length >= 6 && text.includes(JSON.stringify(value).slice(1, -1))) {
      throw new Refusal(`the pipeline holds the value of ${name}`);
    }
  }
}

function print(pipeline, format) {
  const normalise = (step) => {
    if (typeOf(step) === 'group') return { ...step, steps: step.steps?.map(normalise) };
    return typeOf(step) === 'command' ? normaliseCommand(step) : step;
  };
  const normalised = { ...pipeline, steps: pipeline.steps.map(normalise) };
  return format === 'yaml' ? stringify(normalised) : `${JSON.stringify(normalised, null, 2)}\n`;
}
