import { CodeLens, languages, Range, type Disposable, type DocumentSelector } from 'vscode';

/** Lenses on a document's first line, by command name. Each command gets the document's Uri. */
export function registerTopLenses(selector: DocumentSelector, titles: Record<string, string>): Disposable {
  return languages.registerCodeLensProvider(selector, {
    provideCodeLenses: ({ uri }) =>
      Object.entries(titles).map(
        ([name, title]) =>
          new CodeLens(new Range(0, 0, 0, 0), { title, command: `palletscope.${name}`, arguments: [uri] }),
      ),
  });
}
