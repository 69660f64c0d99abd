import { messageOf } from '../../common/errors';
import { NOT_STOPPED, type CustomRequests, type ThreadCoordinates } from '../../common/protocols/debug-protocol';
import { html, type Html } from './html';

/** What a view may know of the debug session. */
export interface Debuggee {
  /** Absent unless the program was last seen stopped in a kernel. */
  readonly focus?: unknown;
  request<Name extends keyof CustomRequests>(
    name: Name,
    args: Parameters<CustomRequests[Name]>[0],
  ): Promise<ReturnType<CustomRequests[Name]>>;
}

/** A view is markup made from the debuggee's state. The page sends back the `data-action` that the user set off. */
export interface View {
  /** Whether it has something to show at a stop in host code. */
  readonly worksOnHost?: boolean;
  render(debuggee: Debuggee): Promise<Html>;
  /** Gives up what the user has chosen, where that would hide the race at which the program has stopped. */
  turnToRace?(): void;
  readonly actions?: Record<string, (value: string) => void>;
}

/** What the view shows now. The action `reset`, which every view has, gives up what the user has chosen in it. */
export async function contentOf(view: View, debuggee: Debuggee): Promise<Html> {
  const idle = html`<p class="dim">Stop ${view.worksOnHost ? 'the program' : 'in a kernel'} to fill this view.</p>`;
  if (!debuggee.focus && !view.worksOnHost) return idle;
  try {
    return await view.render(debuggee);
  } catch (error) {
    // The next stop draws the view again.
    if (Object.values(NOT_STOPPED).includes(messageOf(error))) return idle;
    return html`<p class="failure" role="alert">This view could not be drawn: ${messageOf(error)}</p>
      <p><button class="choice" data-action="reset" data-value="">Reset the view</button></p>`;
  }
}

/** The `data-value` of an element with the action `focus`, which every view has. */
export function focusValue({ block, thread }: ThreadCoordinates): string {
  return JSON.stringify({ block, thread });
}
