// Hover, completion and signature help.
import {
  CompletionItemKind,
  InsertTextFormat,
  MarkupKind,
  type CompletionItem,
  type CompletionParams,
  type MarkupContent,
  type ServerCapabilities,
  type SignatureInformation,
} from 'vscode-languageserver/node';
import { completionsAt } from '../features/editing/completion';
import { documentationOf, hoverAt } from '../features/editing/hover';
import { signatureHelpAt, type SignatureHelp } from '../features/editing/signature-help';
import type { Snippet } from '../features/editing/snippets';
import { toRange } from './conversions';
import { feature, type Editor, type Question } from './editor';
import { KINDS } from './kinds';

export const TYPING_CAPABILITIES: ServerCapabilities = {
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['.', '>', ':'], resolveProvider: true },
  signatureHelpProvider: { triggerCharacters: ['(', ',', '<'], retriggerCharacters: [')', '>'] },
};

const markdown = (value: string): MarkupContent => ({ kind: MarkupKind.Markdown, value });

function snippetItem({ name, description, lines }: Snippet): CompletionItem {
  return {
    label: name,
    kind: CompletionItemKind.Snippet,
    detail: description,
    insertText: lines.join('\n'),
    insertTextFormat: InsertTextFormat.Snippet,
  };
}

/** Parameters go by offsets, since two may be spelled alike. */
function signatureInformation({
  label,
  parameters,
  documentation,
}: SignatureHelp['signatures'][number]): SignatureInformation {
  let end = Math.max(label.lastIndexOf(`(${parameters.join(', ')})`), 0);
  const spans = parameters.map((parameter): [number, number] => {
    const start = label.indexOf(parameter, end);
    return [start, (end = start + parameter.length)];
  });
  return { label, documentation: markdown(documentation), parameters: spans.map((span) => ({ label: span })) };
}

export function serveTyping(editor: Editor, takesSnippets: () => boolean): void {
  const { connection, project } = editor;
  // There are too many items to document them all, so the last list's are documented as they are shown.
  let documentItem: (label: string) => string = () => '';

  function complete({ source, offset }: Question, { context }: CompletionParams): CompletionItem[] | undefined {
    const isAccess = /(\.|->|::)$/.test(source.text.slice(Math.max(offset - 2, 0), offset));
    const found = context?.triggerCharacter && !isAccess ? undefined : completionsAt(project, source, offset);
    if (!found) return undefined;
    const settings = project.settingsOf(source.path);
    const names = settings.has('completion') ? found.names : [];
    documentItem = (label) => {
      const named = names.find(({ name }) => name === label);
      return named ? documentationOf(named, found.arch) : '';
    };
    const items = names.map(({ name, kind, signatures }, rank) => ({
      label: name,
      kind: KINDS[kind].item,
      detail: signatures[0]?.label,
      sortText: String(rank).padStart(5, '0'),
    }));
    return [...items, ...(settings.has('snippets') && takesSnippets() ? found.snippets.map(snippetItem) : [])];
  }

  connection.onHover(
    feature(editor, 'hover', ({ reading, offset }) => {
      const hover = hoverAt(reading, offset);
      return hover && { range: toRange(hover.range), contents: markdown(hover.markdown) };
    }),
  );
  connection.onCompletion(feature(editor, ['completion', 'snippets'], complete));
  connection.onCompletionResolve((item) =>
    item.kind === CompletionItemKind.Snippet ? item : { ...item, documentation: markdown(documentItem(item.label)) },
  );
  connection.onSignatureHelp(
    feature(editor, 'signatureHelp', ({ source, offset }) => {
      const help = signatureHelpAt(project, source, offset);
      return (
        help && {
          signatures: help.signatures.map(signatureInformation),
          activeSignature: help.signature,
          activeParameter: help.parameter,
        }
      );
    }),
  );
}
