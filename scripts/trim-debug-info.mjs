// Keeps only the units of a wasm's debug information that hold the workspace's own code, which are a small part of it.

import assert from 'node:assert/strict';
import { planLines } from '../src/sandbox/rerun/sites';
import { Cursor, DebugInfo, Dwarf, inMemory, WasmModule, withoutDebugSections } from '../src/wasm';
import { ATTRIBUTE, FORM } from '../src/wasm/dwarf/constants';
import { readForm } from '../src/wasm/dwarf/forms';
import { UNIT_HEADER_BYTES } from '../src/wasm/dwarf/units';
import { customSection } from '../src/wasm/probes';

function listEnd(cursor, hasExpressions) {
  for (let start = cursor.u32(), end = cursor.u32(); start || end; start = cursor.u32(), end = cursor.u32())
    if (hasExpressions && start !== 0xffff_ffff) cursor.skip(cursor.u16());
}

/** For each section that entries point into, what moves a cursor past one of its parts. */
const PARTS = {
  '.debug_str': (cursor) => cursor.text(),
  '.debug_line': (cursor) => cursor.skip(cursor.u32()),
  '.debug_ranges': (cursor) => listEnd(cursor, false),
  '.debug_loc': (cursor) => listEnd(cursor, true),
};
const SECTION_OF = { [ATTRIBUTE.lineTable]: '.debug_line', [ATTRIBUTE.ranges]: '.debug_ranges' };

/** The places in a unit's bytes that hold an offset into a section. */
function* pointersIn(unit, bytes) {
  for (const cursor = new Cursor(bytes, UNIT_HEADER_BYTES); !cursor.isAtEnd;) {
    for (const { name, form } of unit.abbreviations.get(cursor.unsigned())?.attributes ?? []) {
      const [at, offset] = [cursor.offset, readForm(cursor, form)];
      if (form === FORM.textOffset) yield { at, offset, section: '.debug_str' };
      if (form === FORM.farReference) yield { at, offset, section: '.debug_info' };
      if (form === FORM.sectionOffset) yield { at, offset, section: SECTION_OF[name] ?? '.debug_loc' };
    }
  }
}

/** It also keeps the units of the functions whose names `alsoKept` matches. */
export function trimDebugInfo(wasm, alsoKept) {
  const module = new WasmModule(withoutDebugSections(inMemory(wasm)));
  const dwarf = new Dwarf(inMemory(wasm));
  const info = new DebugInfo(dwarf, module);
  const plan = planLines(module, info);
  const whole = (name) => dwarf.section(name).read(0, Infinity);
  const others = module.functions.filter(({ index }) => alsoKept?.test(module.symbolOf(index)));
  const functions = [
    ...plan.functions.map(({ code }) => code),
    ...others.map((body) => info.functionOf(body)),
  ];
  const kept = new Map(functions.flatMap((code) => (code ? [[code.scope.entry.unit]] : [])));
  for (const unit of kept.keys()) {
    const bytes = Buffer.from(dwarf.section('.debug_info').read(unit.offset, unit.end - unit.offset));
    const pointers = [...pointersIn(unit, bytes)];
    kept.set(unit, { bytes, pointers });
    for (const { offset, section } of pointers) {
      const other = section === '.debug_info' && dwarf.entryAt(offset).unit;
      if (other && !kept.has(other)) kept.set(other, undefined);
    }
  }

  const units = dwarf.units.filter((unit) => kept.has(unit));
  let length = 0;
  const starts = new Map(
    units.map((unit) => [unit, (length += unit.end - unit.offset) - (unit.end - unit.offset)]),
  );
  const sections = new Map(
    Object.keys(PARTS).map((name) => [name, { parts: [], length: 0, moved: new Map() }]),
  );
  const moved = (name, offset) => {
    if (name === '.debug_info') {
      const { unit } = dwarf.entryAt(offset);
      return starts.get(unit) + offset - unit.offset;
    }
    const section = sections.get(name);
    if (!section.moved.has(offset)) {
      const cursor = new Cursor((section.old ??= whole(name)), offset);
      PARTS[name](cursor);
      section.moved.set(offset, section.length);
      section.parts.push(section.old.subarray(offset, cursor.offset));
      section.length += cursor.offset - offset;
    }
    return section.moved.get(offset);
  };
  for (const { bytes, pointers } of kept.values())
    for (const { at, offset, section } of pointers) bytes.writeUInt32LE(moved(section, offset), at);
  const trimmed = Buffer.concat([
    module.bytes,
    customSection('.debug_abbrev', whole('.debug_abbrev')),
    customSection('.debug_info', Buffer.concat(units.map((unit) => kept.get(unit).bytes))),
    ...[...sections].map(([name, { parts }]) => customSection(name, Buffer.concat(parts))),
  ]);
  // What a macro made is told from the user's code by its neighbours, some of which are gone now.
  const linesOf = ({ lines }) => lines.map(({ name, file, line }) => `${name} ${file}:${line}`).sort();
  assert.deepEqual(
    linesOf(planLines(module, new DebugInfo(new Dwarf(inMemory(trimmed)), module))),
    linesOf(plan),
  );
  return trimmed;
}
