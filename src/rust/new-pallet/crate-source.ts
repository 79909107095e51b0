/** The new pallet's Rust, from the templates. */
import { join } from 'node:path';
import { LIMITS, readText } from '../../base';
import { rustName, tableAt } from '../cargo';
import type { Names } from './names';
import type { Style } from './style';

/** What the mock and the tests call something else. */
const TAKEN_IN_TESTS = /^(Test|TestState|Event|Error|Counters|MockBlock|BuildStorage)$/;

/** `{{name}}` stands for a value. A line that starts with `{{if name}}` or `{{unless name}}` depends on one. */
function fill(template: string, values: Record<string, string | boolean>): string {
  return template
    .replaceAll('\r', '')
    .replace(/^\{\{(if|unless) (\w+)\}\}(.*\n)/gm, (_, word: string, name: string, line: string) =>
      !!values[name] === (word === 'if') ? line : '',
    )
    .replace(/\{\{(\w+)\}\}/g, (_, name: string) => String(values[name]));
}

/** The lines inside an `impl Config`, as a block. */
export function configBlock(types: Record<string, string | false>, indent: string): string {
  const lines = Object.entries(types).flatMap(([name, type]) =>
    type ? `${indent}type ${name} = ${type};\n` : [],
  );
  return lines.length ? `{\n${lines.join('')}}` : '{}';
}

/** The text of each file, by its path in the crate. */
export function crateSource(
  names: Names,
  style: Style,
  { frameKey, needsOwnEvent }: { frameKey: string; needsOwnEvent: boolean },
  templateFolder: string,
): [string, string][] {
  const { frame, hasWeights, heading, indent, root } = style;
  const isUmbrella = frame === 'polkadot-sdk';
  const lints = tableAt(root?.data, 'workspace', 'lints', 'clippy');
  const bound = needsOwnEvent ? '' : '<RuntimeEvent: From<Event<Self>>>';
  const values = {
    Name: TAKEN_IN_TESTS.test(names.type) ? `${names.type}Pallet` : names.type,
    crate: names.crate,
    frame: frame !== 'frame-support' && rustName(frameKey) + (isUmbrella ? '::polkadot_sdk_frame' : ''),
    macro: isUmbrella ? 'frame' : rustName(frameKey),
    // FRAME's macros compare this path with the one by which the crate depends on them.
    system: isUmbrella ? `${rustName(frameKey)}::frame_system` : 'frame_system',
    wrap: isUmbrella ? '\n\t\t\t' : ' ',
    isUmbrella,
    needsOwnEvent,
    hasWeights,
    hasTypes: needsOwnEvent || hasWeights,
    hasBothTypes: needsOwnEvent && hasWeights,
    bound,
    deniesUnwrap: 'unwrap-used' in lints || 'unwrap_used' in lints,
    config: configBlock(
      { RuntimeEvent: needsOwnEvent && 'RuntimeEvent', WeightInfo: hasWeights && '()' },
      '\t',
    ),
  };
  return ['lib', 'mock', 'tests', 'benchmarking', ...(hasWeights ? ['weights'] : [])].map((name) => {
    const text = fill(readText(join(templateFolder, `${name}.rs.txt`), LIMITS.fileBytes), values);
    return [`src/${name}.rs`, heading + text.replaceAll('\t', indent)];
  });
}
