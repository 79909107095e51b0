import { CodeLens, commands, languages, Range, Uri, type Command, type DocumentSelector } from 'vscode';
import type { Own } from '../editor';

export class Lenses {
  private readonly ids = new Map<string, string>();

  constructor(private readonly own: Own) {}

  /**
   * VS Code forgets a lens's arguments when it asks for new lenses, which is at every block, and a click
   * in that moment fails. So each argument gets a command of its own, which needs none.
   */
  command(title: string, name: string, argument: unknown): Command {
    const key = JSON.stringify([name, argument instanceof Uri ? argument.toString() : argument]);
    let command = this.ids.get(key);
    if (!command) {
      this.ids.set(key, (command = `_palletscope.lens${this.ids.size}`));
      this.own(
        commands.registerCommand(command, () => commands.executeCommand(`palletscope.${name}`, argument)),
      );
    }
    return { title, command };
  }

  /** Lenses on a document's first line, by command name. Each command gets the document's Uri. */
  atTop(selector: DocumentSelector, titles: Record<string, string>): void {
    const provideCodeLenses = ({ uri }: { uri: Uri }): CodeLens[] =>
      Object.entries(titles).map(
        ([name, title]) => new CodeLens(new Range(0, 0, 0, 0), this.command(title, name, uri)),
      );
    this.own(languages.registerCodeLensProvider(selector, { provideCodeLenses }));
  }
}
