export { eventDeclaration, eventParts, type ChainEvent } from './events';
export {
  accountLabel,
  fieldParts,
  findParts,
  partsOf,
  readableText,
  summarize,
  summarizeAll,
  type DisplayContext,
  type Part,
} from './parts';
export { fieldHoldsToken, itemHoldsToken } from './token-fields';
