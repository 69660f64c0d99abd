import path from 'node:path';
import type { BuildOptions } from '../../common/build/build-options';
import { ccclLibraryOf } from '../../common/build/cccl';
import type { Parser } from '../syntax/parser';
import type { Language } from '../syntax/predefined';
import { preprocess, type Headers, type Include } from '../syntax/preprocessor';
import { PYTORCH_HEADER } from '../syntax/pytorch-macros';
import type { SourceFile } from '../syntax/source-file';
import type { Range, Token } from '../syntax/tokens';
import { bindProgram } from './bind/program';
import { focusOn } from './focus';
import { libraryScope } from './library/prelude';
import { Program } from './program';
import { View } from './view';

/** A file with its headers, as the host's pass and the device's pass see it. */
export interface Unit {
  file: SourceFile;
  language: Language;
  options: BuildOptions;
  host: View;
  device: View;
  views: readonly View[];
  /** One where both passes read the same tokens, else the host's and the device's. */
  programs: readonly Program[];
  /** The file and the user's headers that it includes. */
  files: readonly SourceFile[];
  missingHeaders: readonly Include[];
}

/** The first token of a kernel, a launch or a device variable. A C++ compiler may well be given `__device__`. */
export function firstCudaToken(tokens: readonly Token[]): Token | undefined {
  const isLaunch = (at: number): boolean =>
    tokens[at].text === '<<' && tokens[at + 1]?.text === '<' && tokens[at - 1]?.text !== 'operator';
  return tokens.find(({ text }, at) => /^(__(global|shared|constant|managed)__|threadIdx)$/.test(text) || isLaunch(at));
}

/** As a compiler would choose it. Headers are taken for CUDA. */
export function languageOf(file: string, { language }: BuildOptions): Language {
  if (language) return language === 'cu' ? 'cuda' : language;
  const extension = path.extname(file);
  return extension === '.c' ? 'c' : ['.cpp', '.cc', '.cxx', '.c++', '.C'].includes(extension) ? 'c++' : 'cuda';
}

/** Given an edit, it may leave out the bodies that have no bearing on it. */
export function buildUnit(
  file: SourceFile,
  options: BuildOptions,
  headers: Headers,
  parser: Parser,
  edit?: Range,
): Unit {
  let input = { file, language: languageOf(file.path, options), options, headers };
  let hostSource = preprocess(input, 'host');
  // Such a file is built with `nvcc -x cu`.
  if (input.language !== 'cuda' && firstCudaToken(hostSource.tokens)?.file === file) {
    input = { ...input, language: 'cuda' };
    hostSource = preprocess(input, 'host');
  }
  const sources =
    input.language === 'cuda' && hostSource.dependsOnArch ? [hostSource, preprocess(input, 'device')] : [hostSource];
  const missingHeaders = sources.flatMap(({ includes }) => includes.filter((include) => !include.found));
  const library = libraryScope(parser);
  // A header that is read alone lacks whatever its includer has before it.
  const isHeader = /\.(cuh|h|hh|hpp|inl)$/.test(file.path);
  // The model does not read the headers of PyTorch or CCCL, whose functions may wait for the device.
  const isUnread = ({ name, found }: Include) =>
    PYTORCH_HEADER.test(name) || (found === 'system' && ccclLibraryOf(name));
  const usesLibrary = sources.some(({ includes }) => includes.some(isUnread));
  const isIncomplete = missingHeaders.length > 0 || isHeader || usesLibrary;
  const programs = sources.map((source) => {
    const declarations = bindProgram({ tokens: source.tokens, parser, library, isIncomplete });
    return new Program(source, declarations, edit && focusOn(declarations, edit));
  });
  const [host, device] = [new View('host', programs[0]), new View('device', programs[programs.length - 1])];
  const files = [...new Set(sources.flatMap((source) => source.files))];
  const views = input.language === 'cuda' ? [host, device] : [host];
  return { file, language: input.language, options, host, device, views, programs, files, missingHeaders };
}
