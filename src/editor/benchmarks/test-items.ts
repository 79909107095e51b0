/** The Testing view's tree: each pallet, and in it each benchmark. */
import { TestTag, Uri, type TestController, type TestItem, type TestItemCollection } from 'vscode';
import type { Place } from '../../rust';
import { rangeOf } from '../source/sources';
import { oneLine } from '../ui/text';
import type { Known } from './catalog';
import { targetOf, type Target } from './pallets';

/** The debugger takes one benchmark at a time. */
export const DEBUGGABLE = new TestTag('benchmark');

interface Row {
  readonly id: string;
  readonly place?: Place;
  readonly target: Target;
  /** It follows the name in the label, since VS Code reads a description aloud in the place of that. */
  readonly remark: string;
  readonly sortText: string;
}

/** An id may hold any character but this one. */
const idOf = (name: string): string => name.replaceAll('\0', ' ');

export class TestItems {
  private readonly targets = new WeakMap<TestItem, Target>();

  constructor(private readonly controller: TestController) {}

  itemOf({ pallet, name }: Target): TestItem | undefined {
    const own = this.controller.items.get(idOf(pallet));
    return name === undefined ? own : own?.children.get(idOf(name));
  }

  targetsOf(items: readonly TestItem[]): Target[] {
    return items.flatMap((item) => this.targets.get(item) ?? []);
  }

  /** The workspace's own pallets come first. */
  show({ build, pallets }: Known): void {
    const rows = pallets.map((pallet) => ({
      id: pallet.pallet,
      place: pallet.suites[0]?.place,
      target: targetOf(pallet),
      remark: build && !pallet.isBuilt ? 'not in the build' : '',
      sortText: `${Number(!pallet.suites.length)}${Number(!!build && !pallet.isBuilt)}${pallet.pallet}`,
      children: pallet.benchmarks.map(({ name, place, listed, isExtra }, at) => ({
        id: name,
        place,
        target: targetOf(pallet, name),
        remark: pallet.isBuilt && !listed ? 'not in the build' : isExtra ? 'extra' : '',
        sortText: String(at).padStart(6, '0'),
      })),
    }));
    this.fill(this.controller.items, rows).forEach((item, at) =>
      this.fill(item.children, rows[at]?.children ?? []),
    );
  }

  /** An item stays the same object for as long as it can, since a run may hold it. */
  private fill(collection: TestItemCollection, rows: readonly Row[]): TestItem[] {
    const items = rows.map(({ id, place, target, remark, sortText }) => {
      const [old, uri] = [collection.get(idOf(id)), place && Uri.file(place.file)];
      const item =
        old && old.uri?.fsPath === uri?.fsPath
          ? old
          : this.controller.createTestItem(idOf(id), oneLine(id), uri);
      if (old && old !== item) collection.delete(old.id);
      this.targets.set(item, target);
      const tags = target.name === undefined ? [] : [DEBUGGABLE];
      return Object.assign(item, {
        range: place && rangeOf(place),
        label: oneLine(remark ? `${id} · ${remark}` : id),
        sortText,
        tags,
      });
    });
    collection.replace(items);
    return items;
  }
}
