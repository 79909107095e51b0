/** Read-only documents under `palletscope:`: extrinsics, values, reports and schemas. */
import {
  Disposable,
  EventEmitter,
  FileChangeType,
  FileSystemError,
  FileType,
  Uri,
  window,
  workspace,
  type FileChangeEvent,
  type FileStat,
  type FileSystemProvider,
} from 'vscode';

const SCHEME = 'palletscope';
const KEPT = 400;

type Content = () => string | Promise<string>;

export class Documents implements FileSystemProvider {
  private readonly changes = new EventEmitter<FileChangeEvent[]>();
  readonly onDidChangeFile = this.changes.event;
  readonly createDirectory = refuse;
  readonly writeFile = refuse;
  readonly delete = refuse;
  readonly rename = refuse;
  private readonly files = new Map<string, { content: Content; mtime: number }>();
  private readonly registration = workspace.registerFileSystemProvider(SCHEME, this, {
    isReadonly: true,
    isCaseSensitive: true,
  });
  private clock = Date.now();

  /** `content` is called when the document is read. Putting a path again updates what is open. */
  put(folder: string, name: string, content: Content): Uri {
    const uri = Uri.from({
      scheme: SCHEME,
      path: `/${folder}/${name.replace(/[\\/\p{Cc}]/gu, '_').slice(-120)}`,
    });
    const existed = this.files.delete(uri.path);
    this.files.set(uri.path, { content, mtime: ++this.clock });
    const oldest =
      this.files.size > KEPT && [...this.files.keys()].find((path) => !path.startsWith('/schemas/'));
    if (oldest) this.files.delete(oldest);
    if (existed) this.changes.fire([{ type: FileChangeType.Changed, uri }]);
    return uri;
  }

  putJson(folder: string, name: string, value: unknown): Uri {
    return this.put(folder, `${name}.json`, () => `${JSON.stringify(value, null, 2)}\n`);
  }

  async showJson(folder: string, name: string, value: unknown): Promise<void> {
    await window.showTextDocument(this.putJson(folder, name, value));
  }

  stat(uri: Uri): FileStat {
    const { mtime } = this.find(uri);
    return { type: FileType.File, ctime: 0, mtime, size: 0 };
  }

  async readFile(uri: Uri): Promise<Uint8Array> {
    return Buffer.from(await this.find(uri).content());
  }

  watch(): Disposable {
    return Disposable.from();
  }

  readDirectory(): [string, FileType][] {
    return [];
  }

  dispose(): void {
    this.registration.dispose();
    this.changes.dispose();
  }

  private find(uri: Uri): { content: Content; mtime: number } {
    const file = this.files.get(uri.path);
    if (!file) throw FileSystemError.FileNotFound(uri);
    return file;
  }
}

function refuse(uri: Uri): never {
  throw FileSystemError.NoPermissions(uri);
}
