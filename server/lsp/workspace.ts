// The requests about a whole build or workspace.
import {
  WorkDoneProgress,
  type CancellationToken,
  type WorkDoneProgressBegin,
  type WorkDoneProgressEnd,
  type WorkDoneProgressParams,
  type WorkDoneProgressReport,
} from 'vscode-languageserver/node';
import { findConfigurationFile } from '../../common/settings/configuration';
import {
  COMPLIANCE_REQUEST,
  type ComplianceFormat,
  ENTRY_POINTS_REQUEST,
  KERNELS_REQUEST,
  LINT_WORKSPACE_REQUEST,
  TARGET_REQUEST,
  type TargetInformation,
  TRIAL_REQUEST,
  type TrialParameters,
  type WorkspaceSummary,
} from '../../common/protocols/editor-protocol';
import { InputError } from '../../common/errors';
import { displayPath, summarize } from '../../common/finding-text';
import { coverageReport } from '../../common/build/targets';
import { checkedLaunch, type TrialVerdict } from '../../common/trials';
import { complianceReport } from '../features/compliance';
import { entryPointsOf, findKernels } from '../features/kernels';
import type { Project } from '../features/project';
import type { Session } from '../features/session';
import { checkInEditor } from '../features/workspace-findings';
import { pathOf } from './conversions';
import { answer, type Editor } from './editor';

/** The folders, or with none the open documents. */
function pathsOf(project: Project): string[] {
  const paths = project.folders.length > 0 ? project.folders : [...project.checker.files.overlays.keys()];
  if (paths.length === 0) throw new InputError('open a folder or a CUDA file first');
  return paths;
}

export function serveWorkspace(editor: Editor, session: Session): void {
  const { connection, project } = editor;

  connection.onRequest(KERNELS_REQUEST, ({ uri }: { uri: string }, token: CancellationToken) =>
    answer(editor, token, () => {
      const { unit, source } = project.read(pathOf(uri));
      return findKernels(unit, project.checker.workspace, source).map(({ file, signature }) => ({
        ...signature,
        verdict: session.verdictOn(file, signature),
      }));
    }),
  );

  connection.onRequest(TRIAL_REQUEST, ({ uri, line, launch }: TrialParameters, token: CancellationToken) =>
    answer(editor, token, async (signal): Promise<TrialVerdict> => {
      const { unit, source } = project.read(pathOf(uri));
      const found = findKernels(unit, project.checker.workspace, source).find((each) => each.signature.line === line);
      if (!found) throw new InputError(`no kernel has its name on line ${line + 1}`);
      const kernel = launch
        ? { ...found, signature: { ...found.signature, launches: [checkedLaunch(launch)] } }
        : found;
      const { path: file } = unit.file;
      const { configuration } = project.configurationOf(file);
      return (await project.checker.simulate({ file, configuration }, [kernel], signal)).kernels[0].verdict;
    }),
  );

  connection.onRequest(ENTRY_POINTS_REQUEST, ({ uri }: { uri: string }, token: CancellationToken) =>
    answer(editor, token, () => entryPointsOf(project.read(pathOf(uri)))),
  );

  connection.onRequest(TARGET_REQUEST, ({ uri }: { uri: string }, token: CancellationToken) =>
    answer(editor, token, (): TargetInformation => {
      const file = project.contextOf(pathOf(uri));
      const { build } = project.configurationOf(file).configuration;
      return { arch: build.arch, configurationFile: findConfigurationFile(file), coverage: coverageReport(build) };
    }),
  );

  connection.onRequest(COMPLIANCE_REQUEST, ({ format }: { format: ComplianceFormat }, token: CancellationToken) =>
    answer(editor, token, async (signal) =>
      complianceReport(
        await checkInEditor(project, { paths: pathsOf(project), signal }),
        format,
        project.folders[0] ?? process.cwd(),
      ),
    ),
  );

  connection.onRequest(LINT_WORKSPACE_REQUEST, ({ workDoneToken }: WorkDoneProgressParams, token: CancellationToken) =>
    answer(editor, token, async (signal): Promise<WorkspaceSummary> => {
      const report = (value: WorkDoneProgressBegin | WorkDoneProgressReport | WorkDoneProgressEnd): void => {
        if (workDoneToken !== undefined) void connection.sendProgress(WorkDoneProgress.type, workDoneToken, value);
      };
      report({ kind: 'begin', title: 'Linting the workspace', cancellable: true, percentage: 0 });
      try {
        const onProgress = (file: string, share: number): void =>
          report({
            kind: 'report',
            message: displayPath(file, project.folders[0]),
            percentage: Math.floor(100 * share),
          });
        const batch = await session.workspaceFindings.lint({ paths: pathsOf(project), signal, onProgress });
        return { files: batch.files.length, findings: summarize(batch.findings) };
      } finally {
        report({ kind: 'end' });
      }
    }),
  );
}
