/**
 * JSON Schemas for completion and docs. They accept more than `encode` does, which reads several
 * spellings of a value and alone decides what is a mistake.
 */
import { firstParagraph } from '../base';
import { describeType } from './describe';
import { whyUncallable } from './empty';
import { argumentsShape, canBeNull, fieldsShape, type Shape } from './shape';

export type Schema = Record<string, unknown>;

/** Offers these strings, and accepts any other value too. */
export function suggesting(choices: readonly { name: string; docs?: string }[]): Schema {
  const enumDescriptions = choices.map(({ docs = '' }) => firstParagraph(docs));
  return choices.length ? { anyOf: [{ enum: choices.map(({ name }) => name), enumDescriptions }, {}] } : {};
}

/** Applies `properties` where the field `key` is `value`. */
export function whenField(key: string, value: string, properties: Record<string, Schema>): Schema {
  return { if: { required: [key], properties: { [key]: { const: value } } }, then: { properties } };
}

export class SchemaBuilder {
  readonly definitions: Record<string, Schema> = {};
  private readonly ids = new Map<Shape, string>();

  constructor(private readonly accountNames: readonly string[]) {}

  account(): Schema {
    return suggesting(this.accountNames.map((name) => ({ name })));
  }

  /** A reference into `definitions`, which must stand at the root of the finished schema. */
  of(shape: Shape, docs = ''): Schema {
    let id = this.ids.get(shape);
    if (!id) {
      id = `t${this.ids.size}`;
      this.ids.set(shape, id);
      this.definitions[id] = this.define(shape);
    }
    return { $ref: `#/definitions/${id}`, description: `${describeType(shape)}\n\n${docs}`.trim() };
  }

  private define(shape: Shape): Schema {
    switch (shape.kind) {
      case 'bool':
        return { anyOf: [{ type: 'boolean' }, {}] };
      case 'account':
      case 'address':
        return this.account();
      case 'bytes':
        return { defaultSnippets: [{ body: '0x$1' }, { body: { file: '$1' } }, { body: { hashOf: '$1' } }] };
      case 'list':
      case 'set':
        return { items: this.of(shape.item) };
      case 'map':
        return { items: { items: [this.of(shape.key), this.of(shape.value)] } };
      case 'tuple':
        return { items: shape.items.map((item) => this.of(item)) };
      case 'struct':
        return {
          properties: Object.fromEntries(
            shape.fields.map(({ name = '', shape: field, docs }) => [name, this.of(field, docs)]),
          ),
        };
      case 'option': {
        const inner = this.of(shape.inner);
        return {
          anyOf: [{ type: 'null' }, canBeNull(shape.inner) ? { properties: { Some: inner } } : inner],
        };
      }
      case 'enum': {
        const filled = shape.variants.filter(({ fields }) => fields.length);
        return {
          ...suggesting(shape.variants.filter(({ fields }) => !fields.length)),
          properties: Object.fromEntries(
            filled.map(({ name, fields, docs }) => [name, this.of(fieldsShape(fields), docs)]),
          ),
          defaultSnippets: filled.map(({ name, docs }) => ({
            label: name,
            description: firstParagraph(docs),
            bodyText: `{ "${name}": $1 }`,
          })),
        };
      }
      case 'call': {
        const calls = shape.pallets.flatMap((pallet) =>
          pallet.calls
            .filter((call) => !whyUncallable(call))
            .map((call) => ({ ...call, name: `${pallet.name}.${call.name}` })),
        );
        return {
          properties: { call: suggesting(calls), args: {} },
          allOf: calls.map(({ name, fields, docs }) =>
            whenField('call', name, { args: this.of(argumentsShape(fields), docs) }),
          ),
        };
      }
      default:
        return {};
    }
  }
}
