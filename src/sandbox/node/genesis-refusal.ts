/** Finds the field that a runtime's refusal of its genesis is about. The runtime gives only a column in the JSON. */
import { visit } from 'jsonc-parser';
import { InputError, isObject, quote, WrittenNumber, type Path } from '../../base';

const POSITION = / at line \d+ column (\d+)/;

/** The path of the last part that the runtime had begun to read, after `read` characters. */
function pathAt(json: string, read: number): Path {
  let found: Path = [];
  const open: Path[] = [];
  const reach = (offset: number, path: () => Path): void => {
    if (offset < read) found = path();
  };
  const begin = (offset: number, _length: number, _line: number, _column: number, path: () => Path): void => {
    open.push(offset < read ? path() : []);
    reach(offset, path);
  };
  const end = (offset: number): void => {
    const path = open.pop() ?? [];
    reach(offset, () => path);
  };
  visit(json, {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: end,
    onArrayEnd: end,
    onObjectProperty: (name, offset, _length, _line, _column, path) => reach(offset, () => [...path(), name]),
    onLiteralValue: (_value, offset, _length, _line, _column, path) => reach(offset, path),
  });
  return found;
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce<unknown>(
    (value, step) =>
      isObject(value) || Array.isArray(value) ? (value as Record<string, unknown>)[step] : undefined,
    root,
  );
}

/** `refusal` is the runtime's text about `json`, which is `config` on one line. The error's path leads into `config`. */
export function genesisRefusal(refusal: string, config: unknown, json: string): InputError {
  const cause = refusal.replace(POSITION, '').replace(/\.$/, '');
  const column = Number(POSITION.exec(refusal)?.[1] ?? 0);
  // An object or a list of the wrong type is refused before its first character is read.
  const isUnread = /invalid type: (map|sequence)/.test(cause);
  const path = pathAt(json, Buffer.from(json).toString('utf8', 0, column).length + Number(isUnread));
  const value = valueAt(config, path);
  if (value instanceof WrittenNumber)
    return new InputError(
      `${value.text} is no integer to a runtime, and a node refuses it too. A tool may have rounded it: write all the digits of the number that is meant.`,
      path,
    );
  const isQuoted =
    typeof value === 'string' && /^\s*\d+\s*$/.test(value) && /invalid (number|type)/.test(cause);
  const remedy = isQuoted ? ` Write ${quote(value)} without its quotes.` : '';
  return new InputError(`its runtime refuses this genesis: ${cause}.${remedy}`, path);
}
