import type { DebugProtocol } from '@vscode/debugprotocol';

/** We count lines and columns from 1. For a client that does not, these shift them in each message. */
export interface LineOrigin {
  fromClient<T>(message: T): T;
  toClient<T>(message: T): T;
}

export function lineOrigin({
  linesStartAt1,
  columnsStartAt1,
}: Partial<DebugProtocol.InitializeRequestArguments>): LineOrigin {
  const keys = [
    ...(linesStartAt1 === false ? ['line', 'endLine'] : []),
    ...(columnsStartAt1 === false ? ['column', 'endColumn'] : []),
  ];
  const shift = <T>(message: T, by: number): T =>
    keys.length === 0 || message === undefined
      ? message
      : JSON.parse(JSON.stringify(message), (key, value) =>
          keys.includes(key) && typeof value === 'number' ? value + by : value,
        );
  return { fromClient: (message) => shift(message, 1), toClient: (message) => shift(message, -1) };
}
