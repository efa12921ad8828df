// What mpst-lsp adds to LSP. docs/lsp-reference.md describes it.
// Do not edit: `INSTA_UPDATE=always cargo test typescript` generates this from the server's types.
import { RequestType, RequestType0 } from "vscode-languageclient";
import type { Location, Range, TextDocumentIdentifier } from "vscode-languageclient";

export const projectionsRequest = new RequestType<ProjectionsParams, LocalProtocols, void>("mpst/projections");
export const protocolsRequest = new RequestType<ProtocolsParams, ProtocolList, void>("mpst/protocols");
export const diagramRequest = new RequestType<DiagramParams, Diagram | null, void>("mpst/diagram");
export const partRequest = new RequestType<PartParams, Part | null, void>("mpst/part");
export const simulateRequest = new RequestType<SimulateParams, Simulation | null, void>("mpst/simulate");
export const badRunsRequest = new RequestType<BadRunsParams, Array<BadRun>, void>("mpst/badRuns");
export const crashBranchesRequest = new RequestType<CrashBranchesParams, Ranges, void>("mpst/crashBranches");
export const generateRequest = new RequestType<GenerateParams, Generated, void>("mpst/generate");
export const importRequest = new RequestType<ImportParams, Imported, void>("mpst/import");
export const explainRequest = new RequestType<ExplainParams, Explanation, void>("mpst/explain");
export const codesRequest = new RequestType0<Array<CodeSummary>, void>("mpst/codes");

/** The commands that the server may name in a code lens or a code action. */
export const lensCommands = ["scribble.showProjections","scribble.showDiagram","scribble.simulate","scribble.showWhatGoesWrong"];

export type Target = "scala" | "rust";

/**
 * A run that shows what goes wrong.
 */
export type BadRun = { protocol: string, title: string, conclusion: string, steps: Array<Step>,
/**
 * The index of the first of the steps that repeat for ever, if any do.
 */
repeatsFrom?: number, size?: { [key in string]: number }, };

/**
 * Names one of the answers of `mpst/badRuns`.
 */
export type BadRunId = { index: number, range: Range, code: string, };

export type BadRunsParams = { textDocument: TextDocumentIdentifier, range: Range, code: string, };

export type CodeSummary = { code: string, summary: string, };

export type CrashBranchesParams = { textDocument: TextDocumentIdentifier, };

/**
 * A sequence diagram, or why there is none.
 */
export type Diagram = { errors: Array<Problem>, svg: string, places: Array<Location | null>, mermaid: string | null, mermaidRefusal?: string, } | { refusal: string, errors?: Array<Problem>, };

export type DiagramParams = { textDocument: TextDocumentIdentifier, protocol: string, withErrors?: boolean, hideCrashes?: boolean, size?: { [key in string]: number }, };

/**
 * A picture, or why there is none.
 */
export type Drawing = Picture | { refusal: string, };

export type ExplainParams = { code?: string, };

export type Explanation = { markdown: string, };

export type GenerateParams = { textDocument: TextDocumentIdentifier, protocol: string, target: Target, folder: string, size?: { [key in string]: number }, };

/**
 * The URIs of the files. The `outdated` ones are kept but no longer fit, for these `reasons`.
 * Those in `maybeOutdated` were outdated once, and have been edited since.
 */
export type Generated = { folder: string, written: Array<string>, kept: Array<string>, outdated: Array<string>, reasons: Array<string>, maybeOutdated: Array<string>, };

export type ImportParams = {
/**
 * A diagram, or Markdown that has some.
 */
text: string, };

export type Imported = { text: string, };

/**
 * A global protocol, or a system of local ones. It has one of `ranges` for each.
 */
export type ListedProtocol = { name: string, roles: Array<string> | null, range: Range | null, ranges: Array<Range>, hasErrors: boolean, sizes?: Array<{ [key in string]: number }>, };

/**
 * The projections of the protocols that have no errors.
 */
export type LocalProtocols = { text: string, hasErrors: boolean, };

export type Move = { step: Step, text: string, location: Location | null, };

/**
 * Messages that `to` has timed out on before `from` sent them.
 */
export type Owed = { from: string, to: string, count: number, };

/**
 * One role's part, as text and as a state machine.
 */
export type Part = { text: string, source: PartSource, machine: Drawing, mermaid: string | null, mermaidRefusal?: string, };

export type PartParams = { textDocument: TextDocumentIdentifier, protocol: string, role: string, size?: { [key in string]: number }, };

export type PartSource = "projection" | "local";

/**
 * The group of `svg` that is marked `data-place="N"` comes from `places[N]`.
 */
export type Picture = { svg: string, places: Array<Location | null>, };

/**
 * An error that is marked in a diagram.
 */
export type Problem = { message: string, hasBadRun: boolean, range: Range, code: string, };

export type ProjectionsParams = { textDocument: TextDocumentIdentifier, protocol?: string, size?: { [key in string]: number }, };

export type ProtocolList = { protocols: Array<ListedProtocol>, auxProtocols: Array<string>, hasErrors: boolean, };

export type ProtocolsParams = { textDocument: TextDocumentIdentifier, withErrors?: boolean, size?: { [key in string]: number }, };

export type Queue = { from: string, to: string, messages: Array<QueuedMessage>, };

export type QueuedMessage = { neverRead: boolean, text: string, location: Location | null, };

export type Ranges = Array<Range>;

/**
 * Text, with names between backticks, and the statement that it is about.
 */
export type Remark = { text: string, location: Location | null, };

export type RoleState = { name: string, reliable: boolean, passive: boolean, mayEnd: boolean, status: RoleStatus, text: string, location: Location | null, };

export type RoleStatus = "sending" | "receiving" | "finished" | "crashed";

export type RunStatus = "running" | "finished" | "stuck";

export type SimulateParams = { textDocument: TextDocumentIdentifier, protocol: string, steps?: Array<Step>, badRun?: BadRunId, size?: { [key in string]: number }, };

/**
 * Where a run has got to.
 */
export type Simulation = { run: Array<Move>, next: Array<Move>, canCrash: boolean, roles: Array<RoleState>, queues: Array<Queue>, owed?: Array<Owed>, outcome: RunStatus, fault: Remark | null, remainder: string | null, };

export type Step = { "action": "send", role: string, peer: string, label: string, } | { "action": "receive", role: string, peer: string, label: string, } | { "action": "detect", role: string, peer: string, } | { "action": "crash", role: string, } | { "action": "timeout", role: string, peer: string, };
