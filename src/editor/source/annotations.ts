/** What the running chain adds to a pallet's source: lenses, indices, and warnings where the two differ. */
import {
  CodeLens,
  Diagnostic,
  DiagnosticSeverity,
  EventEmitter,
  InlayHint,
  languages,
  window,
  workspace,
  type TextDocument,
} from 'vscode';
import { inBackground, oneAtATime, throttled } from '../../base';
import { storageName, whyUncallable, type Metadata, type Pallet, type StorageItem } from '../../codec';
import { disagreements, type Member, type SourcePallet } from '../../rust';
import type { Editor } from '../editor';
import { setting } from '../settings';
import type { Lenses } from '../ui/lenses';
import { redrawing } from '../ui/redraw';
import { oneLine } from '../ui/text';
import { LensValues } from './lens-values';
import { rangeOf, type Sources } from './sources';

const RUST = { language: 'rust', scheme: 'file' };
/** VS Code drops a request for new lenses when the editor loses the focus, as it does when a start shows the views. */
const LENSES_AGAIN_MS = 700;

/** Its value is read only once the lens is on screen. */
class StorageLens extends CodeLens {
  constructor(
    member: Member,
    readonly document: TextDocument,
    readonly item: StorageItem,
    readonly prefix: string,
  ) {
    super(rangeOf(member.place));
  }
}

/** A pallet of the chain, with its source. */
interface Running {
  readonly pallet: Pallet;
  readonly source: SourcePallet;
  /** Tells the instances of one pallet apart. */
  readonly prefix: string;
  readonly isHere: (member: Member) => boolean;
}

class Annotations {
  /** What `running` has found, which holds until the source or the runtime changes. */
  private found = new WeakMap<TextDocument, { metadata: Metadata; pallets: Promise<Running[]> }>();
  readonly values = new LensValues();

  constructor(
    private readonly editor: Editor,
    private readonly sources: Sources,
    private readonly lenses: Lenses,
  ) {}

  forget(): void {
    this.found = new WeakMap();
  }

  /** The running pallets whose source is in this file: several where it has several instances. */
  private async running(document: TextDocument): Promise<Running[]> {
    const metadata = this.editor.chain.answering?.metadata;
    if (!metadata) return [];
    const known = this.found.get(document);
    const found =
      known?.metadata === metadata ? known : { metadata, pallets: this.search(document, metadata) };
    this.found.set(document, found);
    return found.pallets;
  }

  private async search({ uri }: TextDocument, metadata: Metadata): Promise<Running[]> {
    const { index } = this.sources;
    const crate = index.crateOf(uri.fsPath);
    if (!(await crate.facts(uri.fsPath)).pallets.length) return [];
    const found: { pallet: Pallet; source: SourcePallet }[] = [];
    for (const pallet of metadata.pallets) {
      const located = await index.locate(pallet, crate);
      if (located) found.push({ pallet, source: located.pallet });
    }
    return found.map((each) => ({
      ...each,
      prefix:
        found.filter(({ source }) => source.module.join() === each.source.module.join()).length > 1
          ? `${each.pallet.name}: `
          : '',
      isHere: ({ place }) => place.file === uri.fsPath,
    }));
  }

  async provideCodeLenses(document: TextDocument): Promise<CodeLens[]> {
    this.values.renewed(document);
    return (setting('codeLens') ? await this.running(document) : []).flatMap(
      ({ pallet, source, prefix, isHere }) => [
        ...source.calls
          .filter(
            (member) =>
              isHere(member) &&
              pallet.calls.some((call) => call.name === member.name && !whyUncallable(call)),
          )
          .flatMap(({ name, place }) =>
            Object.entries({
              submit: `$(play) ${oneLine(prefix)}Submit`,
              preview: 'Preview',
              debug: 'Debug',
            }).map(
              ([verb, title]) =>
                new CodeLens(
                  rangeOf(place),
                  this.lenses.command(title, verb, { call: `${pallet.name}.${name}`, prompt: true }),
                ),
            ),
          ),
        ...source.storage
          .filter(isHere)
          .flatMap((member) =>
            pallet.storage
              .filter(({ name }) => name === member.name)
              .map((item) => new StorageLens(member, document, item, prefix)),
          ),
      ],
    );
  }

  async resolveCodeLens(lens: CodeLens): Promise<CodeLens> {
    const connection = this.editor.chain.answering;
    if (!(lens instanceof StorageLens)) return lens;
    const value = connection && (await this.values.read(connection, lens.document, lens.item));
    const text = value ? `${this.editor.chain.staleBecause ? '(stale) ' : ''}${value}` : 'not read';
    return Object.assign(lens, {
      command: this.lenses.command(oneLine(lens.prefix + text), 'query', {
        storage: storageName(lens.item),
        keys: [],
        prompt: true,
      }),
    });
  }

  async provideInlayHints(document: TextDocument): Promise<InlayHint[]> {
    return (setting('errors.inlayHints') ? await this.running(document) : []).flatMap(
      ({ pallet, source, isHere }) =>
        source.errors
          .filter(isHere)
          .flatMap(({ name, place }) =>
            pallet.errors
              .filter((error) => error.name === name)
              .map(({ index }) =>
                Object.assign(
                  new InlayHint(
                    document.lineAt(place.line).range.end,
                    `index ${pallet.index}, error ${index}`,
                  ),
                  { paddingLeft: true },
                ),
              ),
          ),
    );
  }

  async warnings(document: TextDocument): Promise<Diagnostic[]> {
    const running = await this.running(document);
    const firsts = running.filter(
      ({ source }, at) =>
        running.findIndex((other) => other.source.module.join() === source.module.join()) === at,
    );
    return firsts.flatMap(({ pallet, source }) =>
      disagreements(source, pallet).flatMap(({ member, text }) => {
        const place = member?.place ?? source.place;
        if (place?.file !== document.uri.fsPath) return [];
        return Object.assign(
          new Diagnostic(rangeOf(place), `${text} Rebuild the runtime.`, DiagnosticSeverity.Warning),
          { source: 'Palletscope' },
        );
      }),
    );
  }
}

export function registerAnnotations(editor: Editor, sources: Sources, lenses: Lenses): void {
  const { chain } = editor;
  const annotations = new Annotations(editor, sources, lenses);
  const [lensChanges, hintChanges] = [new EventEmitter<void>(), new EventEmitter<void>()];
  const warnings = languages.createDiagnosticCollection('palletscope-source');
  const check = async (document: TextDocument): Promise<void> => {
    const { connection } = chain;
    const found = await annotations.warnings(document);
    if (connection === chain.connection && !document.isClosed) warnings.set(document.uri, found);
  };
  const checkVisible = throttled(400, () => {
    for (const { document } of window.visibleTextEditors)
      if (languages.match(RUST, document)) inBackground(check(document));
  });
  let again: NodeJS.Timeout | undefined;
  const runtimeChanged = (): void => {
    annotations.values.forget();
    warnings.clear();
    lensChanges.fire();
    clearTimeout(again);
    again = setTimeout(() => lensChanges.fire(), LENSES_AGAIN_MS);
    hintChanges.fire();
    checkVisible();
  };
  const checkValues = oneAtATime(async () => {
    if (chain.answering && (await annotations.values.haveChanged(chain.answering))) lensChanges.fire();
  });
  const valuesChanged = redrawing(300, () => inBackground(checkValues()));
  chain.changes.on(runtimeChanged);
  chain.follow((connection) => [connection.heads.on(valuesChanged), connection.upgrades.on(runtimeChanged)]);
  editor.own(
    { dispose: () => clearTimeout(again) },
    warnings,
    lensChanges,
    hintChanges,
    sources.changes.on(() => {
      annotations.forget();
      checkVisible();
    }),
    window.onDidChangeVisibleTextEditors(checkVisible),
    workspace.onDidCloseTextDocument(({ uri }) => warnings.delete(uri)),
    workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('palletscope') && runtimeChanged(),
    ),
    languages.registerCodeLensProvider(RUST, {
      onDidChangeCodeLenses: lensChanges.event,
      provideCodeLenses: (document) => annotations.provideCodeLenses(document),
      resolveCodeLens: (lens) => annotations.resolveCodeLens(lens),
    }),
    languages.registerInlayHintsProvider(RUST, {
      onDidChangeInlayHints: hintChanges.event,
      provideInlayHints: (document) => annotations.provideInlayHints(document),
    }),
  );
}
