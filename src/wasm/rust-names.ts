/** A Rust function's name, from the linker's symbol for it. */

export interface RustName {
  /**
   * Without generics. A method is under its type, or under its trait where the type has no path. Each closure is
   * `{closure}`.
   */
  readonly path: readonly string[];
  /** The trait that the method belongs to. */
  readonly trait?: string;
}

export const CLOSURE = '{closure}';

const ESCAPES: Record<string, string> = {
  SP: '@',
  BP: '*',
  RF: '&',
  LT: '<',
  GT: '>',
  LP: '(',
  RP: ')',
  C: ',',
};

function unescape(segment: string): string {
  return segment
    .replace(/^_\$/, '$')
    .replaceAll('..', '::')
    .replace(/\$(u[0-9a-f]{2,4}|[A-Z]{1,2})\$/g, (whole, code: string) =>
      code.startsWith('u') ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? whole),
    );
}

export function withoutGenerics(text: string): string {
  let [kept, depth] = ['', 0];
  for (const letter of text.replaceAll('->', '')) {
    if (letter === '<') depth++;
    else if (letter === '>') depth = Math.max(0, depth - 1);
    else if (!depth) kept += letter;
  }
  return kept;
}

function ofMethod(type: readonly string[], trait: readonly string[] | undefined): RustName {
  return { path: type.length > 1 || !trait ? type : trait, ...(trait && { trait: trait.join('::') }) };
}

function fromSegments(segments: readonly string[]): RustName {
  const pathOf = (text = ''): string[] =>
    /^\w[\w:]*$/.test(text) ? text.split('::').filter((name) => name && name !== '_') : [];
  let name: RustName = { path: [] };
  for (const segment of segments.filter((each) => !/^h[0-9a-f]{16}$/.test(each)).map(unescape)) {
    if (!segment.startsWith('<')) {
      const own =
        segment === '{{closure}}' ? CLOSURE : withoutGenerics(segment).replace('{{vtable.shim}}', '');
      if (own !== '_') name = { ...name, path: [...name.path, own] };
      continue;
    }
    const inside = withoutGenerics(segment.slice(1, -1));
    const { type, trait } =
      (
        /^impl (?:(?<trait>.*) for )?(?<type>.*)$/.exec(inside) ??
        /^(?<type>.*?)(?: as (?<trait>.*))?$/s.exec(inside)
      )?.groups ?? {};
    const method = ofMethod(pathOf(type), trait === undefined ? undefined : pathOf(trait));
    // An `impl` for another crate's type still belongs to the crate that has it.
    const isElsewhere = name.path.length && name.path[0] !== method.path[0];
    name = isElsewhere ? { ...method, path: [...name.path, ...method.path.slice(-1)] } : method;
  }
  return name;
}

/** `_ZN`, then each segment after its length. */
function fromLegacy(symbol: string): RustName {
  const segments: string[] = [];
  const length = /\d+/y;
  length.lastIndex = '_ZN'.length;
  for (let digits; (digits = length.exec(symbol));)
    segments.push(symbol.slice(length.lastIndex, (length.lastIndex += Number(digits[0]))));
  return fromSegments(segments);
}

/** Back references can make a short symbol stand for a huge name. */
const MOST_PARTS = 5000;

/** The "v0" form, which the rustc book describes. It throws a `RangeError` on anything else. */
class Version0 {
  private at = 0;
  private parts = 0;

  constructor(private readonly text: string) {}

  path(): RustName {
    const tag = this.next();
    if (tag === 'C') return { path: [this.identifier()] };
    if (tag === 'B') return this.earlier(() => this.path());
    if (tag === 'N') {
      const [space, outer, own] = [this.next(), this.path(), this.identifier()];
      const last = space === 'C' ? [CLOSURE] : own && own !== '_' ? [own] : [];
      return { ...outer, path: [...outer.path, ...last] };
    }
    if (tag === 'I') {
      const name = this.path();
      while (!this.takes('E')) this.argument();
      return name;
    }
    if (!'MXY'.includes(tag)) throw new RangeError(tag);
    if (tag !== 'Y' && this.takes('s')) this.number();
    const home = tag === 'Y' ? [] : this.path().path;
    const type = this.type();
    const trait = tag === 'M' ? undefined : this.path().path;
    const method = ofMethod(tag === 'Y' ? [] : type, trait);
    return home.length && home[0] !== method.path[0]
      ? { ...method, path: [...home, ...method.path.slice(-1)] }
      : method;
  }

  /** Its path, where it has one. */
  private type(): readonly string[] {
    if ('CNIMXY'.includes(this.text[this.at] ?? '?')) return this.path().path;
    const tag = this.next();
    if (tag === 'B') return this.earlier(() => this.type());
    if ('RQ'.includes(tag) && this.takes('L')) this.number();
    if ('FD'.includes(tag) && this.takes('G')) this.number();
    if (tag === 'F') this.takes('U');
    if (tag === 'F' && this.takes('K') && !this.takes('C')) this.identifier();
    while ('TF'.includes(tag) && !this.takes('E')) this.type();
    while (tag === 'D' && !this.takes('E')) this.bound();
    if (tag === 'D' && this.takes('L')) this.number();
    if ('RQPOSAF'.includes(tag)) this.type();
    if (tag === 'A') this.constant();
    return [];
  }

  private bound(): void {
    this.path();
    while (this.takes('p')) {
      this.identifier();
      this.type();
    }
  }

  private argument(): void {
    if (this.takes('L')) this.number();
    else if (this.takes('K')) this.constant();
    else this.type();
  }

  private constant(): void {
    if (!this.takes('p')) this.number();
  }

  private earlier<T>(read: () => T): T {
    const [target, after] = [this.number(), this.at];
    if (target >= after) throw new RangeError('A reference leads forward.');
    this.at = target;
    const result = read();
    this.at = after;
    return result;
  }

  /** In base 62, up to an underscore. */
  private number(): number {
    let value: number | undefined;
    for (let digit = this.next(); digit !== '_'; digit = this.next())
      value = (value ?? 0) * 62 + parseInt(digit, 36) + (/[A-Z]/.test(digit) ? 26 : 0);
    return value === undefined ? 0 : value + 1;
  }

  private identifier(): string {
    if (this.takes('s')) this.number();
    this.takes('u');
    const [whole, digits] = /^(0|[1-9]\d*)_?/.exec(this.text.slice(this.at, this.at + 8)) ?? [];
    if (!whole) throw new RangeError('A name is missing.');
    return this.text.slice((this.at += whole.length), (this.at += Number(digits)));
  }

  private takes(letter: string): boolean {
    return this.text[this.at] === letter && !!this.next();
  }

  private next(): string {
    const letter = this.text[this.at++];
    if (!letter || ++this.parts > MOST_PARTS) throw new RangeError('It has no end.');
    return letter;
  }
}

/** A symbol of no known form is its own name. */
export function rustNameOf(symbol: string): RustName {
  let name: RustName = { path: [] };
  try {
    if (symbol.startsWith('_ZN')) name = fromLegacy(symbol);
    else if (symbol.startsWith('_R')) name = new Version0(symbol.slice('_R'.length)).path();
    // Some linkers have split the segments already.
    else if (!symbol.includes('<')) name = fromSegments(symbol.replace(/ \(.*\)$/, '').split('::'));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return name.path.length ? name : { path: [symbol] };
}
