import { DEFAULT_BUILD_OPTIONS } from '../build/build-options';
import { STANDARDS } from '../build/build-values';
import { SEVERITY_SETTINGS } from './configuration';
import { RULES } from '../rules/catalogue';
import { PROFILES } from '../rules/rule';

const list = (description: string): object => ({ type: 'array', items: { type: 'string' }, description });

/** The words are offered as they are, and taken in any letter case. */
function anyCaseOf(words: readonly string[]): object {
  const pattern = words.join('|').replace(/\w/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return { type: 'string', anyOf: [{ enum: words }, { pattern: `^(${pattern})$` }] };
}

/** The JSON Schema of warpscope.json, which gives editors completion for it. */
export function configurationSchema(): object {
  const severity = anyCaseOf(SEVERITY_SETTINGS);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Warpscope settings',
    type: 'object',
    allowComments: true,
    allowTrailingCommas: true,
    additionalProperties: false,
    properties: {
      $schema: { type: 'string' },
      profile: {
        ...anyCaseOf(PROFILES),
        default: PROFILES[0],
        description: 'Which rules are reported, and how severely.',
      },
      rules: {
        type: 'object',
        description: "Severities by a rule's id or a guideline's number.",
        properties: Object.fromEntries(RULES.map(({ id, title }) => [id, { ...severity, description: title }])),
        additionalProperties: severity,
      },
      includePaths: list('Folders to look for headers in, relative to this file.'),
      defines: list('Macros, as NAME or NAME=value.'),
      undefines: list('Macros to undefine.'),
      standard: { enum: STANDARDS, default: DEFAULT_BUILD_OPTIONS.standard, description: 'The C++ standard.' },
      arch: { type: ['string', 'integer'], default: `sm_${DEFAULT_BUILD_OPTIONS.arch}`, description: 'The target.' },
      gencode: list("The build's -gencode values, such as arch=compute_80,code=sm_80. The lowest is the target."),
      toolkit: {
        type: ['string', 'number'],
        description: 'The CUDA toolkit that the code is built with, such as "11.8".',
      },
      cccl: {
        type: 'string',
        description: 'The folder that holds Thrust, CUB and libcu++, relative to this file, or "none".',
      },
      compileCommands: {
        anyOf: [{ type: 'string' }, { const: false }],
        description: 'The path of compile_commands.json, relative to this file, or false to use none.',
      },
      rdc: {
        type: 'boolean',
        default: DEFAULT_BUILD_OPTIONS.rdc,
        description: 'Whether device code links across files.',
      },
    },
  };
}
